// The race's results, as a table and as a chart.
import { tableOf } from "../measure.ts";

export interface Standing {
  readonly work: string;
  readonly peer: string;
  readonly unit: "CPU s" | "wall s" | "MB" | "ms";
  readonly ours: number;
  readonly theirs: number;
  /** The least that `theirs / ours` should be. */
  readonly target: number;
}

const times = (ratio: number): string => `${ratio.toFixed(ratio < 2 ? 2 : 1)}x`;

export function table(standings: readonly Standing[]): string {
  const rows = standings.map(({ work, peer, unit, ours, theirs, target }) => [
    work,
    peer,
    ...[ours, theirs].map((figure) => `${figure.toFixed(unit.endsWith(" s") ? 2 : 0)} ${unit}`),
    times(theirs / ours),
    `${target}x${theirs / ours < target ? ", missed" : ""}`,
  ]);
  return tableOf(["Work", "Peer", "Ours", "Theirs", "Lead", "Target"], rows, 2);
}

/** A bar for each lead, on a scale of powers that starts at a draw, with a stroke at its target. */
export function chart(standings: readonly Standing[]): string {
  const rowHeight = 24;
  const labelWidth = 470;
  const perDoubling = 62;
  const x = (ratio: number): number => Math.round(labelWidth + perDoubling * (1.5 + Math.max(Math.log2(ratio), -1.5)));
  const height = rowHeight * (standings.length + 2);
  const ticks = [0.5, 1, 2, 4, 8, 16, 32].map(
    (ratio) =>
      `<path d="M${x(ratio)} 8V${height - 32}" stroke="${ratio === 1 ? "#555" : "#ddd"}"/><text x="${x(ratio)}" y="${height - 14}" text-anchor="middle">${ratio}x</text>`,
  );
  const bars = standings.map(({ work, peer, unit, ours, theirs, target }, at) => {
    const y = 12 + rowHeight * at;
    const lead = theirs / ours;
    const label = `${work}: ${peer} (${unit})`.replaceAll("`", "");
    return [
      `<text x="${labelWidth - 8}" y="${y + 13}" text-anchor="end">${label}</text>`,
      `<path d="M${x(1)} ${y + 8}H${x(lead)}" stroke="${lead < target ? "#d08426" : "#2f6fab"}" stroke-width="16"/>`,
      `<path d="M${x(target)} ${y - 2}v20" stroke="#000" stroke-width="2"/>`,
      `<text x="${x(Math.max(lead, target, 1)) + 8}" y="${y + 13}">${times(lead)}</text>`,
    ].join("");
  });
  const head = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${x(64)} ${height}" font-family="sans-serif" font-size="13">`;
  const title = "<title>Each peer's cost divided by ours. A black stroke marks the target.</title>";
  return [head, title, '<rect width="100%" height="100%" fill="#fff"/>', ...ticks, ...bars, "</svg>\n"].join("\n");
}
