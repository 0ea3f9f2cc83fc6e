// The order ticket. Its orders are a house account's, as those of `openbell ctl buy` are.

import { change } from "./api.js";
import { $, notify, offer } from "./dom.js";
import { showTab } from "./orders.js";
import { drawHistory } from "./history.js";
import { view } from "./view.js";

const form = $("ticket");
const fields = form.elements;

export function learnWords({ types, tifs, options }) {
  offer(fields.type, types, "default");
  offer(fields.tif, tifs, "default");
  offer(fields.word, options, "…");
}

export function fillPrice(price) {
  fields.price.value = price;
}

async function send(side) {
  if (!form.reportValidity()) return;
  const chosen = ["type", "tif"].filter((key) => fields[key].value);
  const limit = fields.price.value.trim();
  const order = await change("The order is entered", "v1/orders", {
    side,
    symbol: view.symbol,
    shares: Number(fields.shares.value),
    price: limit.toLowerCase() === "market" ? null : limit,
    options: [...chosen.map((key) => `${key}=${fields[key].value}`), fields.options.value].join(" "),
    account: fields.account.value.trim(),
  });
  if (!order) return;
  if (order.state === "rejected") notify(order.steps.at(-1)?.text ?? "rejected", "error");
  showTab("own");
  drawHistory(order);
}

for (const button of form.querySelectorAll("button")) button.onclick = () => send(button.value);

fields.word.onchange = () => {
  fields.options.value = `${fields.options.value} ${fields.word.value}`.trim();
  fields.word.value = "";
  fields.options.focus();
};
