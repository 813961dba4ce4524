// One live chart on canvases, at any position of the sliders. Text is always set as text, never as markup.

const GRID = "rgba(128,128,128,0.2)";

function element(tag, className, parent, text = "") {
  const node = document.createElement(tag);
  node.className = className;
  node.textContent = text;
  parent.append(node);
  return node;
}

function decode({ data, offset, width, moves }) {
  const bytes = Uint8Array.from(atob(data), (c) => c.charCodeAt(0));
  const values = Float64Array.from(new Float32Array(bytes.buffer), (v) => v + offset);
  return (position) => (moves ? values.subarray(position * width, (position + 1) * width) : values);
}

function prepare(layer) {
  const names = ["x", "y", "x2", "y2", "tags"];
  const arrays = names.map((name) => decode(layer[name]));
  const at = (positions) => {
    const position = positions[layer.track];
    const window = layer.window ? layer.window[position] : [0];
    return Object.fromEntries(names.map((name, i) => [name, arrays[i](position).subarray(...window)]));
  };
  return { ...layer, at, moves: Boolean(layer.window) || names.some((name) => layer[name].moves) };
}

function extent(axis, name, layers, positions) {
  const warp = axis.log ? Math.log10 : (v) => v;
  if (axis.range) return axis.range.map(warp);
  let [low, high] = [Infinity, -Infinity];
  for (const layer of layers) {
    for (const position of layer.moves ? positions : positions.slice(0, 1)) {
      const at = layer.at(position);
      for (const values of [at[name], at[name + "2"]]) {
        for (const value of values) {
          const v = warp(value);
          if (Number.isFinite(v)) [low, high] = [Math.min(low, v), Math.max(high, v)];
        }
      }
    }
  }
  if (low > high) return [0, 1];
  if (name === "y" && layers.some((layer) => layer.kind === "bars")) return [0, 1.05 * high];
  const margin = 0.05 * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}

function format(value, digits = 10) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size >= 1e6 || size < 1e-4) ? rounded.toExponential().replace("+", "") : String(rounded);
}

function ticks(axis, [low, high], count) {
  if (axis.ticks) return axis.ticks.toSorted((a, b) => a[0] - b[0]);
  const values = [];
  if (axis.log && high - low > 0.7) {
    const steps = high - low > 2.5 ? [1] : [1, 2, 5];
    for (let power = Math.floor(low); power <= high; power++) values.push(...steps.map((s) => s * 10 ** power));
  } else {
    if (axis.log) [low, high] = [10 ** low, 10 ** high];
    const rough = (high - low) / count;
    const unit = 10 ** Math.floor(Math.log10(rough));
    const step = unit * [1, 2, 5, 10].find((s) => s * unit >= rough * 0.8);
    for (let i = 0; i <= 2 * count; i++) values.push((Math.ceil(low / step) + i) * step);
  }
  return values.map((value) => [value, format(value)]);
}

function scale(axis, [low, high], from, to) {
  const map = (v) => from + (((axis.log ? Math.log10(v) : v) - low) / (high - low)) * (to - from);
  map.invert = (pixel) => {
    const v = low + ((pixel - from) / (to - from)) * (high - low);
    return axis.log ? 10 ** v : v;
  };
  return map;
}

function drawLayer(ctx, layer, position, X, Y, box) {
  const { x, y, x2, y2 } = layer.at(position);
  const segment = (a, b, c, d) => (ctx.moveTo(a, b), ctx.lineTo(c, d));
  const near = (pixel) => Math.max(-1e5, Math.min(1e5, pixel));
  ctx.fillStyle = ctx.strokeStyle = layer.colour;
  ctx.globalAlpha = layer.opacity * (layer.kind === "band" ? 0.2 : 1);
  ctx.lineWidth = layer.size || (layer.kind === "line" ? 2 : 1.5);
  ctx.setLineDash(layer.dash ? [6, 4] : []);
  ctx.beginPath();
  if (layer.kind === "points") {
    const radius = (layer.size || 5) / 2;
    ctx.lineWidth = 1;
    for (let i = 0; i < x.length; i++) {
      const [px, py] = [X(x[i]), Y(y[i])];
      if (radius <= 1.5) {
        ctx.fillRect(px - radius, py - radius, 2 * radius, 2 * radius);
        continue;
      }
      ctx.beginPath();
      ctx.arc(px, py, radius, 0, 2 * Math.PI);
      layer.hollow ? ctx.stroke() : ctx.fill();
    }
  } else if (layer.kind === "bars") {
    const width = x.length > 1 ? 0.95 * Math.abs(X(x[1]) - X(x[0])) : 10;
    x.forEach((v, i) => ctx.fillRect(X(v) - width / 2, Y(y[i]), width, Y(0) - Y(y[i])));
  } else if (layer.kind === "band") {
    const good = [...x.keys()].filter((i) => Number.isFinite(Y(y[i]) + Y(y2[i])));
    good.forEach((i) => ctx.lineTo(X(x[i]), near(Y(y[i]))));
    good.reverse().forEach((i) => ctx.lineTo(X(x[i]), near(Y(y2[i]))));
    ctx.fill();
  } else {
    if (layer.kind === "vline") x.forEach((v) => segment(X(v), box.top, X(v), box.bottom));
    if (layer.kind === "hline") y.forEach((v) => segment(box.left, Y(v), box.right, Y(v)));
    if (layer.kind === "whiskers") x.forEach((v, i) => segment(X(v), Y(y[i]), X(v), Y(y2[i])));
    if (layer.kind === "spans") x.forEach((v, i) => segment(X(v), Y(y[i]), X(x2[i]), Y(y[i])));
    let joined = false;
    for (let i = 0; layer.kind === "line" && i < x.length; i++) {
      const [px, py] = [X(x[i]), Y(y[i])];
      const good = Number.isFinite(px + py);
      if (good) ctx[joined ? "lineTo" : "moveTo"](near(px), near(py));
      joined = good;
    }
    ctx.stroke();
  }
}

// One chart: a canvas for the axes and the layers that stand still, and one above it for those that move.
class Panel {
  constructor(chart, parent, live) {
    Object.assign(this, { chart, live });
    this.layers = chart.layers.map(prepare);
    this.follows = chart.x.follows || chart.y.follows;
    const counts = live.data.tracks.map((track) => track.values.length);
    const each = (i) => (counts.length ? counts.map((count) => Math.min(i, count - 1)) : [chart.position]);
    const everywhere = [...Array(Math.max(1, ...counts)).keys()].map(each);
    this.whole = { x: extent(chart.x, "x", this.layers, everywhere), y: extent(chart.y, "y", this.layers, everywhere) };
    this.ranges = { ...this.whole };
    this.size = chart.large ? 16 : 12; // of the lettering
    const figure = element("figure", "tc-panel", parent);
    figure.classList.toggle("tc-wide", chart.wide && counts.length > 0);
    figure.panel = this; // for save.js
    element("div", "tc-chart-title", figure, chart.title);
    const saving = element("div", "tc-save", figure);
    for (const kind of ["PNG", "SVG", "CSV"]) element("button", "", saving, kind).dataset.save = kind;
    const legend = element("div", "tc-legend", figure);
    for (const layer of this.layers.filter((layer) => layer.name)) {
      const entry = element("span", "", legend);
      element("i", `tc-key tc-key-${layer.key}`, entry).style.color = layer.colour;
      entry.append(layer.name);
    }
    this.plot = element("div", "tc-plot", figure);
    this.plot.style.height = `${chart.height - 60}px`;
    this.plot.setAttribute("role", chart.tags.length ? "application" : "img");
    this.plot.setAttribute("aria-label", `${chart.title}: ${chart.y.title} against ${chart.x.title}`);
    [this.back, this.front] = [element("canvas", "", this.plot), element("canvas", "", this.plot)];
    this.pointer = new Pointer(this);
    element("figcaption", "tc-caption", figure, chart.caption);
  }

  context(canvas, width, height) {
    const ratio = window.devicePixelRatio || 1;
    const [w, h] = [Math.round(width * ratio), Math.round(height * ratio)];
    if (canvas.width !== w || canvas.height !== h) [canvas.width, canvas.height] = [w, h];
    const ctx = canvas.getContext("2d");
    ctx.setTransform(ratio, 0, 0, ratio, 0, 0);
    ctx.clearRect(0, 0, width, height);
    return ctx;
  }

  draw(position, everything) {
    const { chart, layers, ranges } = this;
    if (everything) {
      const { color, fontFamily } = getComputedStyle(this.plot);
      this.look = { width: this.plot.clientWidth, height: this.plot.clientHeight, color, fontFamily };
    }
    const { width, height } = this.look;
    if (!width) return;
    this.position = position = position.length ? position : [chart.position];
    for (const name of ["x", "y"]) if (chart[name].follows) ranges[name] = extent(chart[name], name, layers, [position]);
    const longest = Math.max(6, ...(chart.y.ticks ?? []).map(([, text]) => text.length));
    const left = Math.min(0.45 * width, this.size * (0.48 * longest + (chart.y.title ? 2 : 1)));
    const box = { left, right: width - 10, top: 8, bottom: height - 3.5 * this.size };
    this.box = box;
    this.X = scale(chart.x, ranges.x, box.left, box.right);
    this.Y = scale(chart.y, ranges.y, box.bottom, box.top);
    for (const moves of everything || this.follows ? [false, true] : [true]) {
      const ctx = this.context(moves ? this.front : this.back, width, height);
      this.paint(ctx, moves, this.look);
    }
  }

  paint(ctx, moves, look) {
    const { box } = this;
    if (!moves) this.drawAxes(ctx, box, look);
    ctx.save();
    ctx.beginPath();
    ctx.rect(box.left, box.top, box.right - box.left, box.bottom - box.top);
    ctx.clip();
    for (const layer of this.layers) if (layer.moves === moves) drawLayer(ctx, layer, this.position, this.X, this.Y, box);
    ctx.restore();
  }

  drawAxes(ctx, box, look) {
    const { chart, ranges, size } = this;
    Object.assign(ctx, { font: `${size}px ${look.fontFamily}`, textBaseline: "middle", textAlign: "center" });
    const label = (text, x, y, room) => ((ctx.fillStyle = look.color), ctx.fillText(text, x, y, room));
    const rule = (...rectangle) => ((ctx.fillStyle = GRID), ctx.fillRect(...rectangle));
    let free = -Infinity;
    for (const [value, text] of ticks(chart.x, ranges.x, Math.max(3, (box.right - box.left) / 70))) {
      const [x, half] = [Math.round(this.X(value)), ctx.measureText(text).width / 2];
      if (x < box.left - 1 || x > box.right + 1 || x - half < free) continue;
      rule(x, box.top, 1, box.bottom - box.top);
      label(text, x, box.bottom + size);
      free = x + half + 8;
    }
    ctx.textAlign = "right";
    free = Infinity;
    for (const [value, text] of ticks(chart.y, ranges.y, 5)) {
      const y = Math.round(this.Y(value));
      if (y < box.top - 1 || y > box.bottom + 1 || y > free) continue;
      rule(box.left, y, box.right - box.left, 1);
      label(text, box.left - 5, y, box.left - (chart.y.title ? size + 9 : 5));
      free = y - size - 2;
    }
    Object.assign(ctx, { font: `${size + 1}px ${look.fontFamily}`, textAlign: "center" });
    label(chart.x.title, (box.left + box.right) / 2, box.bottom + 2.7 * size, box.right - box.left);
    ctx.save();
    ctx.rotate(-Math.PI / 2);
    label(chart.y.title, -(box.top + box.bottom) / 2, 0.7 * size, box.bottom - box.top);
    ctx.restore();
  }
}
