// Saves any chart on the page, live or Plotly's, as PNG, SVG or CSV. Pictures are dark on white, whatever the theme.

window.tailcoreSaves ||= (() => {
  const [INK, FONT] = ["#222", "Source Sans, system-ui, sans-serif"];
  const serialise = (node) => new XMLSerializer().serializeToString(node);

  function make(name, parent, attributes = {}, text = "") {
    const node = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
    node.textContent = text;
    parent?.append(node);
    return node;
  }

  // The part of a canvas context that panel.js uses, writing SVG.
  function recorder(root) {
    const stack = [];
    const ctx = { parent: root, path: "", globalAlpha: 1, dash: [] };
    const at = (x, y) => `${x.toFixed(2)} ${y.toFixed(2)}`;
    const draw = (paint) => ctx.path && !/NaN|Inf/.test(ctx.path) && make("path", ctx.parent, { d: ctx.path, opacity: ctx.globalAlpha, ...paint });
    return Object.assign(ctx, {
      save: () => stack.push([ctx.parent, ctx.globalAlpha]),
      restore: () => ([ctx.parent, ctx.globalAlpha] = stack.pop()),
      rotate: (angle) => (ctx.parent = make("g", ctx.parent, { transform: `rotate(${(angle * 180) / Math.PI})` })),
      setLineDash: (dash) => (ctx.dash = dash),
      beginPath: () => (ctx.path = ""),
      moveTo: (x, y) => (ctx.path += `M${at(x, y)}`),
      lineTo: (x, y) => (ctx.path += `${ctx.path ? "L" : "M"}${at(x, y)}`),
      rect: (x, y, w, h) => (ctx.path += `M${at(x, y)}h${w}v${h}h${-w}z`),
      arc: (x, y, r) => (ctx.path += `M${at(x - r, y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`),
      fill: () => draw({ fill: ctx.fillStyle }),
      stroke: () => draw({ fill: "none", stroke: ctx.strokeStyle, "stroke-width": ctx.lineWidth, "stroke-dasharray": ctx.dash.join(" ") || "none" }),
      fillRect: (...box) => (ctx.beginPath(), ctx.rect(...box), ctx.fill(), ctx.beginPath()),
      measureText: (text) => ({ width: 6.5 * text.length }),
      fillText: (text, x, y) => {
        const anchor = ctx.textAlign === "right" ? "end" : "middle";
        make("text", ctx.parent, { x, y: y + 4, "text-anchor": anchor, "font-size": parseInt(ctx.font), fill: INK }, text);
      },
      clip: () => {
        make("path", make("clipPath", root, { id: `clip${root.children.length}` }), { d: ctx.path });
        ctx.parent = make("g", ctx.parent, { "clip-path": `url(#clip${root.children.length - 1})` });
      },
    });
  }

  function picture(frame, title) {
    const plot = frame.querySelector(".tc-plot, .js-plotly-plot");
    const width = Math.max(plot.clientWidth, 8 * title.length + 20);
    const svg = make("svg", null, { width, "font-family": FONT });
    make("rect", svg, { width: "100%", height: "100%", fill: "white" });
    make("text", svg, { x: 8, y: 20, "font-size": 15, "font-weight": 600, fill: INK }, title);
    let [x, y] = [8, 38];
    for (const entry of frame.querySelectorAll(".tc-legend span")) {
      const room = 28 + 6.5 * entry.textContent.length;
      if (x + room > width) [x, y] = [8, y + 16];
      const { className, style } = entry.firstChild;
      const paint = { stroke: style.color, "stroke-width": 2, fill: /ring/.test(className) ? "none" : style.color };
      if (/dot|ring/.test(className)) make("circle", svg, { cx: x + 7, cy: y - 4, r: 3, ...paint });
      else make("path", svg, { d: `M${x} ${y - 4}h14`, "stroke-dasharray": /dash/.test(className) ? "4 2" : "none", ...paint });
      make("text", svg, { x: x + 18, y, "font-size": 12, fill: INK }, entry.textContent);
      x += room;
    }
    const body = make("g", svg, { transform: `translate(0 ${y + 8})` });
    if (frame.panel) {
      const ctx = recorder(body);
      for (const moves of [false, true]) frame.panel.paint(ctx, moves, { color: INK, fontFamily: FONT });
    } else {
      for (const layer of plot.querySelectorAll("svg.main-svg")) body.append(layer.cloneNode(true));
      for (const node of body.querySelectorAll(".draglayer, .hoverlayer")) node.remove();
      for (const text of body.querySelectorAll(".xtick text, .ytick text, .infolayer text")) text.style.fill = INK;
    }
    svg.setAttribute("height", y + 12 + plot.clientHeight);
    return svg;
  }

  async function png(svg) {
    const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(serialise(svg))}` });
    await image.decode();
    const canvas = Object.assign(document.createElement("canvas"), { width: 2 * image.width, height: 2 * image.height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    return new Promise((done) => canvas.toBlob(done));
  }

  // Each axis has a title and any named ticks. Each series has a name, coordinates, and a note for each point.
  function ofPanel({ chart, layers, position }) {
    const series = layers.flatMap((layer) => {
      const { x, y, x2, y2, tags } = layer.at(position);
      const short = (values) => Array.from(values, (value) => Number(value.toPrecision(7)));
      const own = { name: layer.name || layer.kind, x: short(x), y: short(y), notes: Array.from(tags, (tag) => chart.tags[Math.round(tag)]?.[0]) };
      const other = { name: `${own.name}, other end`, x: short(x2.length ? x2 : x), y: short(y2.length ? y2 : y) };
      return x2.length + y2.length ? [own, other] : [own];
    });
    return { axes: [chart.x, chart.y], series };
  }

  function ofPlotly({ _fullData, layout }) {
    const plain = (text) => new DOMParser().parseFromString(text ?? "", "text/html").body.textContent;
    const axes = [layout.xaxis, layout.yaxis].map(({ title, tickvals, ticktext }) => ({
      title: plain(title?.text),
      ticks: tickvals?.map((value, i) => [value, plain(ticktext[i])]),
    }));
    const series = _fullData.filter((trace) => trace.type !== "heatmap").map((trace) => ({
      name: plain(trace._input.name) || (trace.fill === "toself" ? "band" : trace.mode || "bars"),
      x: trace.x ?? [],
      y: trace.y ?? [],
      notes: [trace.hovertext, trace.text].find(Array.isArray)?.map(plain),
    }));
    const rules = (layout.shapes ?? []).map((s) => (s.yref === "paper" ? { name: "vline", x: [s.x0], y: [] } : { name: "hline", x: [], y: [s.y0] }));
    return { axes, series: [...series, ...rules] };
  }

  function table(frame) {
    const { axes, series } = frame.panel ? ofPanel(frame.panel) : ofPlotly(frame.querySelector(".js-plotly-plot"));
    const rows = [["series", ...axes.map(({ title, ticks }) => (ticks ? `${title} (place on the axis)`.trim() : title)), "note"]];
    for (const { name, x, y, notes } of series) {
      for (let i = 0; i < Math.max(x.length, y.length); i++) {
        const point = [x[i], y[i]];
        if (point.some(Number.isNaN)) continue;
        const named = axes.map(({ ticks }, k) => ticks?.find(([value]) => value === point[k])?.[1]);
        rows.push([name, ...point, notes?.[i] || named.filter(Boolean).join(", ")]);
      }
    }
    // A spreadsheet must not take text for a formula.
    const cell = (value) => (typeof value === "string" ? `"${value.replace(/^(?=[-+=@\t\r])/, "'").replaceAll('"', '""')}"` : (value ?? ""));
    return `\ufeff${rows.map((row) => row.map(cell).join(",")).join("\n")}\n`;
  }

  document.addEventListener("click", async ({ target }) => {
    const kind = target.dataset?.save;
    if (!kind) return;
    const frame = target.closest('.tc-panel, [data-testid="stVerticalBlock"]');
    const title = frame.querySelector(".tc-chart-title").textContent;
    const content = kind === "CSV" ? table(frame) : kind === "SVG" ? serialise(picture(frame, title)) : await png(picture(frame, title));
    const href = URL.createObjectURL(new Blob([content]));
    const name = title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").toLowerCase();
    Object.assign(document.createElement("a"), { href, download: `${name}.${kind.toLowerCase()}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  });
  return true;
})();
