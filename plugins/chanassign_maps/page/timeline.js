
const TIMELINE = { left: 34, width: 326, rowHeight: 18, axisHeight: 16 }; // In the SVG's units.

/** A schedule's frame, with a row for each channel. It reports the slot that is chosen. */
class Timeline {
  constructor(section, { slots, rows }, colors, onPick) {
    const { left, width, rowHeight, axisHeight } = TIMELINE;
    const height = rows.length * rowHeight;
    this.slots = slots;
    this.marker = shape("rect", { y: 0, height, class: "marker", visibility: "hidden" });
    const ticks = [0, 25, 50, 75, 100].map((tick) => {
      const anchor = { 0: "start", 100: "end" }[tick] ?? "middle";
      return shape("text", { x: left + (width * tick) / 100, y: height + 12, "text-anchor": anchor }, `${tick}%`);
    });
    const chart = shape(
      "svg",
      { viewBox: `0 0 ${left + width} ${height + axisHeight}`, role: "img", "aria-label": "The slots on each channel" },
      ...rows.flatMap((row, index) => Timeline.drawRow(row, index * rowHeight, colors[row.channel])),
      ...ticks,
      this.marker,
    );
    chart.onclick = (event) => {
      const box = chart.getBoundingClientRect();
      const time = (((event.clientX - box.left) / box.width) * (left + width) - left) / width;
      onPick(slots.find((slot) => slot.start <= time && time < slot.start + slot.share) ?? null);
    };
    const options = slots.map((slot, number) => new Option(`${number}: ${percent(slot.share)} of the frame`, number));
    this.menu = element("select", [new Option("None", ""), ...options], { id: "slot" });
    this.menu.onchange = () => onPick(slots[this.menu.value] ?? null);
    const hint = "Each row is a channel. A number counts the links that transmit on it at once.";
    section.append(chart, element("p", [hint]), element("label", ["Slot ", this.menu]));
  }

  static drawRow({ channel, runs }, top, color) {
    const { left, width, rowHeight } = TIMELINE;
    const y = top + rowHeight / 2 + 3.5;
    return [
      shape("text", { x: left - 5, y, "text-anchor": "end" }, String(channel)),
      ...runs.flatMap(([start, share, links]) => {
        const [x, length] = [left + start * width, share * width];
        const bar = shape("rect", { x, y: top + 1, width: length, height: rowHeight - 2, fill: color, class: "run" });
        const fits = length > 7 * String(links).length + 1;
        return fits ? [bar, shape("text", { x: x + length / 2, y, "text-anchor": "middle" }, String(links))] : [bar];
      }),
    ];
  }

  /** Mark a slot, or none. */
  show(slot) {
    this.menu.value = slot ? this.slots.indexOf(slot) : "";
    this.marker.setAttribute("visibility", slot ? "visible" : "hidden");
    if (!slot) return;
    this.marker.setAttribute("x", TIMELINE.left + slot.start * TIMELINE.width);
    this.marker.setAttribute("width", Math.max(slot.share * TIMELINE.width, 0.5));
  }
}
