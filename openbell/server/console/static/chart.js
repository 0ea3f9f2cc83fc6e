// The price chart. It steps by change and not by time, so it works on a manual clock too.

import { $ } from "./dom.js";

const KEPT = 240;
const FEWEST_STEPS = 40;
const VOLUME_SHARE = 0.16; // of the height

const canvas = $("chart");
const pen = canvas.getContext("2d");
const theme = getComputedStyle(canvas);
const colour = (name) => theme.getPropertyValue(`--${name}`);

let ticks = []; // each {time, bid, offer, trades}; an absent price is 0

export function drawChart({ symbol, tape }, time, afresh) {
  const [bid, offer] = [Number(symbol.nbbo.bid), Number(symbol.nbbo.offer)];
  // The server keeps earlier trades, but not the quotes of their time.
  if (afresh) ticks = tape.trades.map((t) => ({ time: t.time, bid: 0, offer: 0, trades: [t] }));
  const trades = afresh ? [] : tape.trades;
  const last = ticks.at(-1) ?? { bid: 0, offer: 0 };
  const moved = trades.length || last.bid !== bid || last.offer !== offer;
  if (moved) ticks.push({ time, bid, offer, trades });
  ticks = ticks.slice(-KEPT);
  if (moved || afresh) paint();
}

function paint() {
  const { clientWidth, clientHeight } = canvas;
  canvas.width = clientWidth * devicePixelRatio;
  canvas.height = clientHeight * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  const traded = ticks.flatMap((tick) => tick.trades.map((trade) => Number(trade.price)));
  const prices = [...traded, ...ticks.flatMap((tick) => [tick.bid, tick.offer])].filter(Boolean);
  if (!prices.length) return;

  const em = parseFloat(theme.fontSize);
  const [width, height] = [clientWidth - 5.5 * em, clientHeight - 1.8 * em];
  const cent = Math.max(...prices) < 1 ? 0.0001 : 0.01;
  const [low, high] = [Math.min(...prices) - cent, Math.max(...prices) + cent];
  const step = width / Math.max(ticks.length, FEWEST_STEPS);
  const plot = {
    ...{ em, width, height, low, high, cent, step },
    x: (at) => width - (ticks.length - at) * step,
    y: (price) => em + ((high - price) / (high - low)) * (height * (1 - VOLUME_SHARE) - em),
  };
  pen.font = `${0.9 * em}px ${colour("mono")}`;
  pen.textBaseline = "middle";
  paintAxes(plot, traded.at(-1));
  paintSteps(plot, (tick) => tick.bid, "buy");
  paintSteps(plot, (tick) => tick.offer, "sell");
  paintTrades(plot);
}

function paintAxes({ em, width, height, low, high, cent, step, x, y }, lastSale) {
  const least = Math.max(cent, ((high - low) * 3 * em) / height);
  const decade = 10 ** Math.floor(Math.log10(least));
  const gap = decade * [1, 2, 5, 10].find((times) => times * decade >= least * 0.999);
  for (let line = Math.ceil(low / gap); line * gap <= high; line++) {
    pen.fillStyle = colour("raised");
    pen.fillRect(0, Math.round(y(line * gap)), width, 1);
    pen.fillStyle = colour("dim");
    if (Math.abs(y(line * gap) - y(lastSale)) < 1.2 * em) continue; // its tag goes there
    pen.fillText((line * gap).toFixed(cent < 0.01 ? 4 : 2), width + 0.7 * em, y(line * gap));
  }
  pen.textAlign = "right";
  for (let at = ticks.length - 1; at >= 0 && x(at) > 5 * em; at -= Math.ceil((9 * em) / step)) {
    pen.fillText(ticks[at].time.slice(11, 19), x(at + 1), height + em);
  }
  pen.textAlign = "left";
}

/** A line that holds each price until the next, and breaks where there is none. */
function paintSteps({ x, y }, priceOf, name) {
  pen.beginPath();
  let joined = false;
  ticks.forEach((tick, at) => {
    const price = priceOf(tick);
    if (price) {
      pen[joined ? "lineTo" : "moveTo"](x(at), y(price));
      pen.lineTo(x(at + 1), y(price));
    }
    joined = Boolean(price);
  });
  pen.strokeStyle = colour(name);
  pen.globalAlpha = 0.6;
  pen.stroke();
  pen.globalAlpha = 1;
}

function paintTrades(plot) {
  const { em, width, height, step, x, y } = plot;
  let last;
  paintSteps(plot, (tick) => Number((last = tick.trades.at(-1) ?? last)?.price), "accent");
  const volumes = ticks.map((tick) => tick.trades.reduce((sum, trade) => sum + trade.shares, 0));
  const scale = (height * VOLUME_SHARE * 0.9) / Math.max(1, ...volumes);
  ticks.forEach((tick, at) => {
    pen.fillStyle = "#39465a";
    pen.fillRect(x(at), height, Math.max(1, step - 1), -Math.ceil(volumes[at] * scale));
    for (const trade of tick.trades) {
      pen.fillStyle = colour(trade.aggressor ?? "text");
      pen.fillRect(x(at + 0.5) - 1.5, y(trade.price) - 1.5, 3, 3);
    }
  });
  if (!last) return;
  pen.fillStyle = colour("accent");
  pen.fillRect(width + 0.3 * em, y(last.price) - 0.7 * em, 5 * em, 1.4 * em);
  pen.fillStyle = colour("ground");
  pen.fillText(last.price, width + 0.7 * em, y(last.price));
}

new ResizeObserver(paint).observe($("plot"));
