// The latest trades, newest first, coloured by the side that took.

import { $, fill } from "./dom.js";
import { aligner, clock, left, name, shares } from "./format.js";
import { showHistory } from "./history.js";
import { view } from "./view.js";

const KEPT = 60;
const SAMPLED_FOR_MS = 3000;

let kept = [];
let count = 0;
let sampledUntilMs = 0;

export function drawTape({ trades, sampled, broken }, afresh) {
  if (sampled) sampledUntilMs = Date.now() + SAMPLED_FOR_MS;
  $("sampled").hidden = Date.now() > sampledUntilMs;
  const fresh = trades.map((trade) => ({ ...trade, key: ++count }));
  kept = [...(afresh ? [] : kept), ...fresh].slice(-KEPT);
  const align = aligner(kept.map((trade) => trade.price));
  const rows = kept.map((trade) => ({
    key: trade.key,
    style: broken.includes(trade.match) && "broken",
    cells: [
      { ...left(clock(trade.time), "dim"), title: `match ${trade.match}` },
      { text: align(trade.price), style: trade.aggressor },
      shares(trade.shares),
      party(trade.buyer),
      party(trade.seller),
    ],
  }));
  fill($("tape"), rows.reverse());
}

function party({ account, ref }) {
  const own = account.toUpperCase() === view.own.toUpperCase();
  return { ...name(account, own ? "warn" : "dim"), click: () => showHistory(ref) };
}
