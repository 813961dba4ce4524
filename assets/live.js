// The live sliders. Python sends every position at once (tailcore/figures/live.py); dragging only redraws the panels of
// panel.js, which is loaded with this file, and the chosen values go back on release.

const KEY_PAUSE_MS = 350;

// The sliders outlive reruns, so that they keep the focus and a drag in progress.
class Live {
  constructor(root) {
    Object.assign(this, { root, panels: [], sliders: [], busy: false, frame: 0, timer: 0 });
    this.part = (name) => root.querySelector(`.tc-${name}`);
    new ResizeObserver(() => this.data && this.draw(true)).observe(this.part("charts"));
    document.fonts.ready.then(() => this.data && this.draw(true));
  }

  addSlider() {
    const control = element("label", "tc-control", this.part("controls"));
    const [label, position] = ["tc-label", "tc-position"].map((name) => element("span", name, control));
    const input = Object.assign(element("input", "", control), { type: "range", min: 0, step: 1 });
    input.onpointerdown = () => (this.pointer = true);
    input.addEventListener("keydown", () => (this.pointer = false));
    input.oninput = () => this.moved();
    input.onchange = input.onpointerup = () => this.release();
    this.sliders.push({ control, label, position, input });
  }

  get positions() {
    return this.sliders.map(({ input }) => input.valueAsNumber);
  }

  get values() {
    return this.positions.map((position, i) => this.data.tracks[i].values[position]);
  }

  move(track, position) {
    this.pointer = true;
    this.sliders[track].input.value = position;
    this.moved();
  }

  moved() {
    this.busy = true;
    clearTimeout(this.timer);
    this.frame ||= requestAnimationFrame(() => ((this.frame = 0), this.draw(false)));
  }

  release() {
    clearTimeout(this.timer);
    if (this.busy) this.timer = setTimeout(() => this.commit(), this.pointer ? 0 : KEY_PAUSE_MS);
  }

  letGo() {
    this.held = null;
    this.release();
  }

  commit() {
    Object.assign(this, { busy: false, sent: this.values, sentAt: performance.now() });
    if (!this.data.explores) this.send("moved", this.sent);
    this.draw(false); // a slider that is back where it was gets no new data
  }

  update(data, send) {
    if (this.held) return; // its release brings fresh data
    const held = this.data ? this.values : [];
    // An answer to an earlier move must not pull a slider back from a later one.
    const stale = data.tracks.some((track, i) => this.sent?.[i] !== track.values[track.position]);
    const awaiting = stale && performance.now() - this.sentAt < 300;
    const same = JSON.stringify(data.charts) === this.drawn; // then the panels stay, and keep the focus
    Object.assign(this, { data, send, drawn: JSON.stringify(data.charts) });
    data.tracks.forEach((track, i) => {
      if (!this.sliders[i]) this.addSlider();
      const { control, label, input } = this.sliders[i];
      const kept = this.busy || awaiting || data.explores ? track.values.indexOf(held[i]) : -1;
      input.max = track.values.length - 1;
      input.value = kept >= 0 ? kept : track.position;
      input.setAttribute("aria-label", (label.textContent = data.labels[i]));
      control.title = data.help;
    });
    if (data.answer) {
      if (!this.part("answer")) this.root.prepend(this.root.querySelector("template").content.cloneNode(true));
      for (const name of ["unit", "meaning", "allows"]) this.part(name).textContent = data.answer[name];
    }
    if (!same) {
      this.part("charts").replaceChildren();
      this.part("charts").style.setProperty("--across", data.across ?? data.charts.filter((chart) => !chart.wide).length);
      this.panels = data.charts.map((chart) => new Panel(chart, this.part("charts"), this));
    }
    this.draw(true);
  }

  draw(everything) {
    if (this.data.answer) this.headline();
    for (const panel of this.panels) panel.draw(this.positions, everything);
  }

  headline() {
    const { data, positions } = this;
    const index = data.tracks.reduce((sum, track, i) => sum * track.values.length + positions[i], 0);
    const settled = data.explores || (data.tracks.every((track, i) => positions[i] === track.position) && !this.busy);
    this.root.classList.toggle("tc-moving", !settled);
    this.part("title").textContent = (!settled && data.titles[index]) || data.answer.title;
    this.part("value").textContent = settled ? data.answer.value : data.headlines[index];
    const interval = settled ? data.answer.interval : data.intervals[index];
    this.part("interval").textContent = interval || "The interval follows when you let go.";
    this.sliders.forEach(({ position, input }, i) => {
      input.setAttribute("aria-valuetext", (position.textContent = data.tracks[i].labels[positions[i]]));
    });
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".tc-live");
  root.live ??= new Live(root);
  root.live.update(data, setTriggerValue);
}
