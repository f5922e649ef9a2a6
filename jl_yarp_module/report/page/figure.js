// One figure: a stack of panels over the chapter's time axis, drawn by Plotly.

const PANEL_HEIGHT = { position: 170, margin: 80, plain: 80 }; // px
const TITLE_HEIGHT = 24;
const AXIS_HEIGHT = 26;
const [LIMIT, FAINT, GRID] = ["#c0392b", "#5f6b7a", "#edf0f3"];
const OPTIONS = { displayModeBar: false, doubleClick: false, showTips: false, responsive: true };

/** Plotly reads some HTML in its texts. */
const literal = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("%", "&#37;");
const axisOf = (index) => (index ? `y${index + 1}` : "y");
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

/** The panels that have a line of a run that is shown, with only such lines. */
function shownPanels(figure, runs) {
  return figure.panels
    .map((panel) => ({ ...panel, lines: panel.lines.filter((line) => runs[line.run].shown) }))
    .filter((panel) => panel.lines.length);
}

function heightOf(panels) {
  return sum(panels.map((panel) => TITLE_HEIGHT + PANEL_HEIGHT[panel.kind])) + AXIS_HEIGHT;
}

async function traceOf(line, panel, index, view) {
  const run = view.runs[line.run];
  const style = {
    main: { color: run.colour, width: 1.5 },
    reference: { color: FAINT, width: 1.2, dash: "dot" },
    limit: { color: LIMIT, width: 1 },
  }[line.role];
  const label = line.label || panel.title;
  const name = literal(view.runs.length > 1 ? `${label}, ${run.title}` : label);
  const hovertemplate = `<b>%{y:.5~g}${panel.unit}</b> ${name}<extra></extra>`;
  return {
    ...inView(await samplesOf(line, run), view.range),
    name,
    yaxis: axisOf(index),
    mode: run.end ? "lines" : "markers", // a recording of one row has no line
    line: { ...style, simplify: false },
    // The margin already says how far the limits are.
    ...(line.role === "limit" ? { hoverinfo: "skip" } : { hovertemplate }),
  };
}

function layoutOf(panels, view, marks) {
  const height = heightOf(panels) - AXIS_HEIGHT;
  const layout = {
    height: height + AXIS_HEIGHT,
    margin: { l: 52, r: 16, t: 0, b: AXIS_HEIGHT },
    font: { family: "system-ui, sans-serif", size: 11, color: FAINT },
    showlegend: false,
    hovermode: "x unified",
    hoversubplots: view.runs.filter((run) => run.shown).length > 1 ? "single" : "axis", // or the label hides the plot
    hoverlabel: { bgcolor: "rgba(255,255,255,0.94)", bordercolor: GRID, font: { color: "#1d2733", size: 12 } },
    xaxis: {
      range: [...view.range],
      anchor: axisOf(panels.length - 1),
      ticksuffix: " s",
      hoverformat: ".3f",
      tickformat: "~f",
      gridcolor: GRID,
      zeroline: false,
      spikethickness: 1,
      spikedash: "solid",
      spikecolor: FAINT,
    },
    annotations: [],
    shapes: marks.map(({ time, colour }) => (
      { type: "line", x0: time, x1: time, yref: "paper", y0: 0, y1: 1, line: { color: colour, width: 1, dash: "dash" } }
    )),
  };
  let top = 1;
  panels.forEach((panel, index) => {
    top -= TITLE_HEIGHT / height;
    const bottom = Math.max(top - PANEL_HEIGHT[panel.kind] / height, 0);
    layout[axisOf(index).replace("y", "yaxis")] = {
      domain: [bottom, top],
      fixedrange: true, // a drag picks a span of time, and the values fit themselves to it
      rangemode: panel.kind === "position" ? "normal" : "tozero",
      ticklabelstandoff: 5,
      nticks: panel.kind === "position" ? 7 : 4,
      gridcolor: GRID,
      zeroline: panel.kind !== "position",
      zerolinecolor: panel.kind === "margin" ? LIMIT : "#c8ced6",
    };
    layout.annotations.push({
      text: `${panel.title} (${panel.unit.trim()})`,
      xref: "paper", x: 0, xanchor: "left", yref: "paper", y: top, yanchor: "bottom", showarrow: false,
    });
    top = bottom;
  });
  return layout;
}

/** `view` has the runs and the range of time. `marks` are moments to draw a line at. */
async function drawFigure(plot, panels, view, marks) {
  const traces = panels.flatMap((panel, index) => panel.lines.map((line) => traceOf(line, panel, index, view)));
  await Plotly.react(plot, await Promise.all(traces), layoutOf(panels, view, marks), OPTIONS);
}
