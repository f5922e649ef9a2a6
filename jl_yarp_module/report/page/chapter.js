// One chapter: its time axis, what is hidden, and the jumps. Only the figures near the window are drawn.

const JUMP_REACH = 1; // s on each side of an event
const SHORTEST_VIEW = 0.002; // s

class Chapter {
  constructor(section) {
    this.section = section;
    const { runs, figures } = JSON.parse(this.find("script").textContent);
    this.runs = this.findAll(".runs label").map((label, index) => ({
      ...runs[index],
      box: label.control,
      colour: getComputedStyle(label.querySelector(".swatch")).color,
      get shown() { return this.box.checked; },
    }));
    const boxes = this.findAll(".switches input");
    this.figures = this.findAll("figure").map((element, index) => (
      { ...figures[index], element, plot: element.querySelector(".plot"), box: boxes[index] }
    ));
    this.events = this.findAll(".events tbody tr").map((row) => (
      { row, kind: row.className, name: row.dataset.name, run: this.runs[row.dataset.run], time: +row.dataset.time }
    ));
    this.end = Math.max(SHORTEST_VIEW, ...runs.map((run) => run.end));
    this.listen();
    this.zoom(0, this.end);
  }

  find(selector) { return this.section.querySelector(selector); }
  findAll(selector) { return [...this.section.querySelectorAll(selector)]; }

  listen() {
    // New ends of the view, in shares of the present one.
    const moves = { earlier: [-0.5, 0.5], later: [0.5, 1.5], closer: [0.25, 0.75], wider: [-0.5, 1.5] };
    for (const [name, shares] of Object.entries(moves)) {
      this.find(`.${name}`).onclick = () => {
        const [start, end] = this.range;
        this.zoom(...shares.map((share) => start + share * (end - start)));
      };
    }
    this.find(".whole").onclick = () => this.zoom(0, this.end);
    this.find(".all").onclick = () => this.showAll(true);
    this.find(".none").onclick = () => this.showAll(false);
    this.find("aside").onchange = () => this.update();
    for (const event of this.events) event.row.onclick = () => this.jump(event);
    for (const figure of this.figures) {
      const observer = new IntersectionObserver((entries) => {
        figure.near = entries.at(-1).isIntersecting;
        this.drawStale();
      }, { rootMargin: "300px" });
      observer.observe(figure.element);
    }
  }

  showAll(shown) {
    for (const figure of this.figures) figure.box.checked = shown;
    this.update();
  }

  /** Show this span of time in every figure, moved as needed to lie within the runs. */
  zoom(start, end) {
    const span = Math.min(Math.max(end - start, SHORTEST_VIEW), this.end);
    start = Math.min(Math.max(start, 0), this.end - span);
    this.range = [start, start + span];
    this.find("output").value = this.range.map((time) => time.toFixed(span < 1 ? 3 : 2)).join(" to ") + " s";
    this.update();
  }

  jump(event) {
    this.chosen = event;
    for (const { row } of this.events) row.classList.toggle("chosen", row === event.row);
    const own = event.kind !== "fault" && this.figures.find(({ name }) => name === event.name);
    const figure = own || this.figures.find(({ element }) => !element.hidden) || this.figures[0];
    event.run.box.checked = figure.box.checked = true;
    this.zoom(event.time - JUMP_REACH, event.time + JUMP_REACH);
    figure.element.scrollIntoView({ block: "nearest" });
  }

  /** A figure takes its room at once, so that drawing it later moves nothing. */
  update() {
    for (const figure of this.figures) {
      const panels = shownPanels(figure, this.runs);
      figure.element.hidden = !figure.box.checked || !panels.length;
      figure.plot.style.height = `${heightOf(panels)}px`;
      figure.stale = true;
    }
    this.drawStale();
  }

  async drawStale() {
    if (this.section.ariaBusy === "true") return; // the loop below will come to it
    this.section.ariaBusy = "true";
    try {
      for (let figure; (figure = this.figures.find((f) => f.stale && f.near && !f.element.hidden)); ) {
        figure.stale = false;
        await this.draw(figure);
      }
    } finally {
      this.section.ariaBusy = "false";
    }
  }

  async draw(figure) {
    const isNew = !figure.plot.on;
    await drawFigure(figure.plot, shownPanels(figure, this.runs), this, this.marks());
    if (!isNew) return;
    figure.plot.on("plotly_doubleclick", () => this.zoom(0, this.end));
    figure.plot.on("plotly_relayout", (change) => {
      if (Object.keys(change).some((key) => key.startsWith("xaxis"))) this.zoom(...figure.plot.layout.xaxis.range);
    });
  }

  /** Faults, and the event that was last jumped to. */
  marks() {
    return this.events
      .filter((event) => event.run.shown && (event.kind === "fault" || event === this.chosen))
      .map(({ time, kind }) => ({ time, colour: kind === "closest" ? FAINT : LIMIT }));
  }
}

for (const section of document.querySelectorAll(".chapter")) new Chapter(section);
