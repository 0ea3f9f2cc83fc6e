// The depth ladder: a row for each price that has interest, with the spread kept in the middle.

import { $, fill } from "./dom.js";
import { aligner, compact } from "./format.js";
import { showQueue } from "./orders.js";
import { fillPrice } from "./ticket.js";

const ROWS_A_SIDE = 26;
const NOTHING = { shown: 0, hidden: 0, own: 0, parts: 0 };

export function drawLadder({ symbol, bids, offers }, afresh) {
  const [bidAt, offerAt] = [bids, offers].map((side) => new Map(side.map((r) => [r.price, r])));
  const national = [symbol.nbbo.bid, symbol.nbbo.offer].filter(Boolean);
  const prices = [...new Set([...bidAt.keys(), ...offerAt.keys(), ...national])];
  prices.sort((a, b) => b - a);
  const bestBid = Math.max(bids[0]?.price ?? 0, symbol.nbbo.bid ?? 0);
  const above = prices.filter((price) => price > bestBid).length;
  const largest = Math.max(1, ...[...bids, ...offers].map((level) => level.shown));
  const align = aligner(prices);

  const rows = Array.from({ length: 2 * ROWS_A_SIDE }, (_, row) => {
    const price = prices[above - ROWS_A_SIDE + row];
    const middle = {
      text: price && align(price),
      style: national.includes(price) ? "price national" : "price",
      click: price && (() => fillPrice(price)),
    };
    return {
      key: price ?? `blank ${row}`,
      style: row === ROWS_A_SIDE && "inside",
      cells: [
        ...sideCells(bidAt.get(price), "buy", largest).reverse(),
        middle,
        ...sideCells(offerAt.get(price), "sell", largest),
      ],
    };
  });
  fill($("ladder"), rows);
  if (afresh) centre();
}

/** From the price outwards. */
function sideCells(level = NOTHING, style, largest) {
  const click = level.parts && (() => showQueue(level.price));
  return [
    { text: compact(level.shown), style, bar: level.shown / largest, click },
    { text: compact(level.hidden, level.more_hidden), style: "unseen", click },
    { text: compact(level.parts, level.more_parts), style: "dim", click },
    { text: compact(level.own, level.more_own), style: "own", click },
  ];
}

function centre() {
  const pane = $("ladder-view");
  pane.scrollTop = (pane.scrollHeight - pane.clientHeight) / 2;
}

new ResizeObserver(centre).observe($("ladder-view"));
