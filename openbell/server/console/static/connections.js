// The connections, and the chosen one's messages. Until one is clicked, that is the newest.

import { $, fill, write } from "./dom.js";
import { left, name, wide } from "./format.js";
import { showHistoryOfToken } from "./history.js";
import { look, view } from "./view.js";

let pinned = 0;

export function drawConnections({ peers, lines }) {
  fill($("peers"), peers.map(peerRow));
  if ($("freeze").checked) return;
  const chosen = peers.find((peer) => peer.number === view.peer);
  const closed = chosen?.closed ? `, closed: ${chosen.closed}` : "";
  write($("peer"), chosen && `${chosen.account} on ${chosen.service}${closed}`);
  fill($("messages"), chosen ? lines.map((line) => messageRow(chosen, line)) : []);
  const wanted = chosen?.number === pinned ? pinned : (peers[0]?.number ?? 0);
  if (wanted !== view.peer) look({ peer: wanted });
}

function peerRow({ number, account, service, peer, closed }) {
  const click = () => {
    pinned = number;
    $("freeze").checked = false;
    look({ peer: number });
  };
  const style = `${number === view.peer ? "chosen" : ""} ${closed ? "dim" : ""}`;
  const cells = [name(account || "–"), left(service), wide(closed ? "closed" : peer, "dim")];
  return { key: number, style, click, cells };
}

function messageRow(peer, line) {
  return {
    key: `${peer.number} ${line.number}`,
    click: line.token && (() => showHistoryOfToken(peer.account, line.token)),
    cells: [
      left(line.time, "dim"),
      line.inbound ? left("→ in", "rule") : left("← out", "dim"),
      left(line.name, line.name.endsWith("Heartbeat") ? "dim" : ""),
      wide(line.text, "dim"),
    ],
  };
}
