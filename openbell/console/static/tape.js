// The latest trades, newest first, coloured by the side that took.

import { $, fill } from "./dom.js";
import { aligner, clock, left, name, shares } from "./format.js";
import { showStory } from "./story.js";

const KEPT = 60;
const SAMPLED_FOR_MS = 3000;

let kept = [];
let sampledUntilMs = 0;

export function drawTape({ trades, sampled }, afresh) {
  if (sampled) sampledUntilMs = Date.now() + SAMPLED_FOR_MS;
  $("sampled").hidden = Date.now() > sampledUntilMs;
  kept = [...(afresh ? [] : kept), ...trades].slice(-KEPT);
  const align = aligner(kept.map((trade) => trade.price));
  const rows = kept.map((trade) => ({
    // The trades of one auction share a match number.
    key: `${trade.match} ${trade.buyer.ref} ${trade.seller.ref}`,
    style: trade.broken && "broken",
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
  return { ...name(account, account === $("own").value ? "warn" : "dim"), click: () => showStory(ref) };
}
