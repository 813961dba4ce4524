// What the pointer and the keys do on one live chart: name an observation, pick it, drag a line, or zoom.

const NEAR = 9; // pixels
const STEPS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10, Home: -1e9, End: 1e9 };

class Pointer {
  constructor(panel) {
    const { plot, front, chart, live } = panel;
    Object.assign(this, { panel, shown: null });
    [this.ring, this.readout, this.frame] = ["tc-ring", "tc-readout", "tc-frame"].map((name) => element("div", name, plot));
    this.readout.setAttribute("aria-live", "polite");
    plot.classList.toggle("tc-drags", chart.drags);
    front.onpointerdown = (event) => {
      this.pressed = { x: event.offsetX, y: event.offsetY, point: this.nearest(event) };
      front.setPointerCapture(event.pointerId);
      if (!this.pressed.point) this.dragTo(event);
    };
    front.onpointermove = (event) => {
      const { pressed } = this;
      if (pressed && Math.hypot(event.offsetX - pressed.x, event.offsetY - pressed.y) > 3) pressed.point = null;
      if (pressed && !pressed.point) this.dragTo(event);
      this.show(pressed ? pressed.point : this.nearest(event));
    };
    front.onpointerup = front.onpointercancel = (event) => {
      if (this.pressed?.point && event.type === "pointerup") this.pick(this.pressed.point);
      if (this.framed) this.zoom(this.framed);
      this.pressed = null;
      if (live.held === panel) live.letGo();
    };
    front.ondblclick = () => this.zoom(null);
    front.onpointerleave = plot.onblur = () => this.show(null);
    if (chart.tags.length) {
      plot.tabIndex = 0;
      plot.setAttribute("aria-description", "The arrow keys step through the observations, and Enter picks one.");
      plot.onkeydown = (event) => this.key(event);
    }
  }

  points() {
    const { layers, position, X, Y, box } = this.panel;
    return layers.flatMap((layer) => {
      const { x, y, tags } = layer.at(position);
      const found = Array.from(tags, (tag, i) => ({ tag: Math.round(tag), x: X(x[i]), y: Y(y[i]) }));
      return found.filter((p) => p.tag >= 0 && p.x >= box.left && p.x <= box.right && p.y >= box.top && p.y <= box.bottom);
    });
  }

  nearest({ offsetX, offsetY }) {
    const gap = (point) => (point ? Math.hypot(point.x - offsetX, point.y - offsetY) : NEAR);
    return this.points().reduce((best, point) => (gap(point) < gap(best) ? point : best), null);
  }

  show(point) {
    const { plot, chart, look } = this.panel;
    this.shown = point;
    plot.classList.toggle("tc-on-point", Boolean(point));
    this.readout.textContent = point ? chart.tags[point.tag][0] : "";
    if (!point) return;
    Object.assign(this.ring.style, { left: `${point.x}px`, top: `${point.y}px` });
    const left = Math.max(0, Math.min(point.x - this.readout.offsetWidth / 2, look.width - this.readout.offsetWidth));
    Object.assign(this.readout.style, { left: `${left}px`, bottom: `${look.height - point.y + 12}px` });
  }

  pick(point) {
    this.panel.live.send("picked", this.panel.chart.tags[point.tag][1]);
  }

  key(event) {
    if (event.key === "Escape") this.zoom(null);
    if (event.key === "Enter" && this.shown) this.pick(this.shown);
    if (!(event.key in STEPS)) return;
    event.preventDefault();
    const points = [...new Map(this.points().map((point) => [point.tag, point])).values()].sort((a, b) => a.x - b.x);
    const at = points.findIndex((point) => point.tag === this.shown?.tag);
    const step = STEPS[event.key];
    const next = at >= 0 || Math.abs(step) > 10 ? at + step : step > 0 ? 0 : points.length - 1;
    this.show(points[Math.max(0, Math.min(points.length - 1, next))]);
  }

  outline(x, y) {
    const [left, right] = [this.pressed.x, x].sort((a, b) => a - b);
    const [top, bottom] = [this.pressed.y, y].sort((a, b) => a - b);
    this.framed = right - left > NEAR && bottom - top > NEAR && !this.panel.follows ? { left, right, top, bottom } : null;
    this.frame.style.cssText = this.framed ? `display:block;left:${left}px;top:${top}px;width:${right - left}px;height:${bottom - top}px` : "";
  }

  // To a box of pixels, or with none back to the whole chart.
  zoom(box) {
    const { panel } = this;
    const range = (axis, scale, ends) => ends.map((pixel) => (axis.log ? Math.log10 : Number)(scale.invert(pixel)));
    panel.ranges = box
      ? { x: range(panel.chart.x, panel.X, [box.left, box.right]), y: range(panel.chart.y, panel.Y, [box.bottom, box.top]) }
      : { ...panel.whole };
    panel.plot.classList.toggle("tc-zoomed", Boolean(box));
    this.framed = null;
    this.frame.style.cssText = "";
    panel.draw(panel.position, true);
  }

  // Each slider goes to the position at which its first line lies nearest the pointer.
  dragTo({ offsetX, offsetY }) {
    const { panel } = this;
    if (!panel.chart.drags) return this.outline(offsetX, offsetY);
    panel.live.held = panel;
    panel.live.data.tracks.forEach(({ values }, track) => {
      const line = panel.layers.find((layer) => layer.moves && layer.track === track && /^[hv]line$/.test(layer.kind));
      if (!line) return;
      const gaps = values.map((_, i) => {
        const { x, y } = line.at([i, i]);
        return Math.abs(line.kind === "vline" ? panel.X(x[0]) - offsetX : panel.Y(y[0]) - offsetY) + 1e-9 || Infinity;
      });
      panel.live.move(track, gaps.indexOf(Math.min(...gaps)));
    });
  }
}
