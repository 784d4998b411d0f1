// Draws the explorers that evtlib.book.Explorer computed. No statistics happen here: a coordinate
// arrives as a position from 0 to 1000 along its axis, and a readout as text.
(() => {
  "use strict";

  function add(parent, tag, attributes, text = "") {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  // The stretches of rows between gaps.
  function stretches(columns) {
    const found = [[]];
    columns[0].forEach((_, i) => {
      const row = columns.map((column) => column[i]);
      if (row.some(Number.isNaN)) found.push([]);
      else found.at(-1).push(row);
    });
    return found.filter((rows) => rows.length);
  }

  // The SVG path of one stretch. X and Y turn positions into pixels.
  function outline(kind, rows, X, Y) {
    const places = (column) => rows.map((row) => `${X(row[0])},${Y(row[column])}`);
    switch (kind) {
      case "hline": return rows.map(([y]) => `M0,${Y(y)}H${X(1000)}`).join("");
      case "vline": return rows.map(([x]) => `M${X(x)},0V${Y(0)}`).join("");
      case "points":
      case "dot": return places(1).map((place) => `M${place}h0`).join("");
      case "band": return `M${[...places(1), ...places(2).reverse()].join("L")}Z`;
      default: return `M${places(1).join("L")}`;
    }
  }

  // Draws at the size on the screen, so that the labels do not shrink on a phone.
  function drawPanel(svg, panel, pick) {
    const left = 28 + 7 * Math.max(...panel.y.ticks.map(([, text]) => text.length));
    const top = 8;
    const right = Math.max(16, 4 * panel.x.ticks.at(-1)[1].length);
    const width = svg.clientWidth - left - right;
    const height = svg.clientHeight - top - 42;
    if (width <= 0 || height <= 0) return;
    const X = (position) => Math.round((position * width) / 100) / 10;
    const Y = (position) => Math.round(((1000 - position) * height) / 100) / 10;

    svg.replaceChildren();
    const axes = add(svg, "g", { transform: `translate(${left},${top})`, "aria-hidden": true });
    for (const [x, text] of panel.x.ticks) {
      add(axes, "path", { class: "explorer-grid", d: `M${X(x)},0V${height}` });
      add(axes, "text", { x: X(x), y: height + 17 }, text);
    }
    for (const [y, text] of panel.y.ticks) {
      add(axes, "path", { class: "explorer-grid", d: `M0,${Y(y)}H${width}` });
      add(axes, "text", { class: "explorer-y-tick", x: -6, y: Y(y) + 4 }, text);
    }
    add(axes, "path", { class: "explorer-spine", d: `M0,0V${height}H${width}` });
    add(axes, "text", { x: width / 2, y: height + 36 }, panel.x.label);
    add(axes, "text", { transform: "rotate(-90)", x: -height / 2, y: 12 - left }, panel.y.label);

    const clipped = add(axes, "svg", { width, height });
    for (const { kind, color, columns } of panel.marks) {
      const rows = stretches(columns.map((column) => pick(column).split(",").map(parseFloat)));
      const d = rows.map((each) => outline(kind, each, X, Y)).join("");
      // A dot at the end of an axis is shown whole.
      const inside = kind === "dot" && rows.flat(2).every((p) => p >= 0 && p <= 1000);
      add(inside ? axes : clipped, "path", { class: `explorer-${kind} explorer-${color}`, d });
    }
  }

  function start(root) {
    const { sliders, panels, readouts, pool } = JSON.parse(root.querySelector("script").text);
    const inputs = root.querySelectorAll("input");
    const drawings = root.querySelectorAll("svg");
    const cells = root.querySelectorAll("dd");

    function draw() {
      let frame = 0;
      inputs.forEach((input, i) => {
        const text = sliders[i].values[input.valueAsNumber];
        frame = frame * sliders[i].values.length + input.valueAsNumber;
        input.setAttribute("aria-valuetext", text);
        input.nextElementSibling.textContent = text;
      });
      const pick = (column) => pool[column.length > 1 ? column[frame] : column[0]];
      drawings.forEach((svg, i) => drawPanel(svg, panels[i], pick));
      cells.forEach((cell, i) => {
        const text = pick(readouts[i].column);
        if (cell.textContent !== text) cell.textContent = text; // or it is read out again
      });
    }

    root.hidden = false;
    root.addEventListener("input", draw);
    new ResizeObserver(draw).observe(root);
    draw();
  }

  const startAll = () => document.querySelectorAll(".explorer[hidden]").forEach(start);
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", startAll);
  else startAll();
})();
