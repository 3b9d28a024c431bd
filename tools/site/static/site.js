// The controls of the live figures, which choose among pictures drawn in advance.
"use strict";

const PLAY_INTERVAL = 350; // milliseconds, as in the notebooks

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// Of the frames in which control `moved` is at `stop`, the one most like the frame on show.
function nearest(frames, now, moved, stop) {
  const distance = (frame) =>
    frame.at.reduce((sum, at, i) => sum + (at !== now.at[i]) * (100 + Math.abs(at - now.at[i])), 0);
  return frames
    .filter((frame) => frame.at[moved] === stop)
    .reduce((best, frame) => (distance(frame) < distance(best) ? frame : best));
}

function playButton(slider) {
  const button = make("button", { type: "button" }, "Play");
  let timer = null;
  const step = (value) => {
    slider.value = value;
    for (const kind of ["input", "change"]) slider.dispatchEvent(new Event(kind));
  };
  button.onclick = () => {
    if (timer) {
      timer = clearInterval(timer);
    } else {
      if (slider.value === slider.max) step(0);
      const next = () => (slider.value === slider.max ? button.click() : step(+slider.value + 1));
      timer = setInterval(next, PLAY_INTERVAL);
    }
    button.textContent = timer ? "Pause" : "Play";
  };
  return button;
}

function bringToLife(figure) {
  const { controls, frames, start } = JSON.parse(figure.querySelector("script").textContent);
  const [image, says, code] = ["img", ".says", ".same"].map((part) => figure.querySelector(part));
  const putBack = make("p", { className: "put-back", role: "status" });
  let now = frames[start];
  let settled = now; // before this drag: a stop that it only passes must put nothing back for good

  const rows = controls.map((control, i) => {
    const input = control.options
      ? make("select", {}, ...control.options.map((text) => make("option", {}, text)))
      : make("input", { type: "range", min: 0, max: control.count - 1 });
    input.setAttribute("aria-label", control.label);
    input.oninput = () => {
      show(nearest(frames, settled, i, control.options ? input.selectedIndex : +input.value));
      sayWhatElseMoved(i);
    };
    input.onchange = () => (settled = now);
    const reading = make("span", { className: "reads" });
    const row = make("div", { className: "control" }, make("span", {}, control.label), input);
    if (!control.options) row.append(reading);
    if (control.plays) row.append(playButton(input));
    return { row, input, reading, options: control.options };
  });

  // Unnoticed, a second control that moves would pass for an effect of the first.
  function sayWhatElseMoved(moved) {
    const changed = (i) => i !== moved && now.at[i] !== settled.at[i] && now.reads[i] !== null;
    const list = controls.flatMap(({ label }, i) => (changed(i) ? `${label} to ${now.reads[i]}` : []));
    putBack.textContent = list.length ? `That was not drawn, so this also sets ${list.join(", and ")}.` : "";
    rows.forEach(({ row }, i) => row.classList.toggle("moved", changed(i)));
  }

  function setControls() {
    rows.forEach(({ row, input, reading, options }, i) => {
      const reads = now.reads[i]; // null for a parameter of a method that is not the chosen one
      input.disabled = reads === null;
      row.classList.toggle("idle", reads === null);
      if (options) {
        options.forEach((text, stop) => (input.options[stop].text = text));
        input.selectedIndex = now.at[i];
        input.selectedOptions[0].text = reads ?? ""; // another record has other leads
      } else {
        input.value = now.at[i];
        input.setAttribute("aria-valuetext", (reading.textContent = reads ?? ""));
      }
    });
  }

  // The last picture and its words stay until the next has arrived, so nothing flickers.
  function show(frame) {
    now = frame;
    setControls();
    const next = new Image();
    next.onload = () => {
      if (frame !== now) return;
      const { src, width, height } = frame;
      const alt = `${image.dataset.lesson ?? ""} ${frame.alt}`.trim();
      Object.assign(image, { src, alt, width, height }).style.visibility = "";
      says.innerHTML = frame.caption;
      if (code) code.textContent = frame.code;
    };
    next.onerror = () => {
      if (frame !== now) return;
      image.style.visibility = "hidden";
      says.textContent = "This picture could not be fetched. Check the connection, and try again.";
    };
    next.src = frame.src;
  }

  figure.querySelector(".controls").append(...rows.map(({ row }) => row));
  says.after(putBack);
  setControls();
}

// Stacked on a phone, each cell needs its column's heading.
function labelCells(table) {
  const headings = [...table.querySelectorAll("thead th")].map((cell) => cell.innerText);
  for (const cell of table.querySelectorAll("td")) cell.dataset.heading = headings[cell.cellIndex];
}

function pausable(idea) {
  const [drawing, button] = [idea.querySelector("svg"), idea.querySelector("button")];
  button.onclick = () => {
    drawing.animationsPaused() ? drawing.unpauseAnimations() : drawing.pauseAnimations();
    button.textContent = drawing.animationsPaused() ? "Play" : "Pause";
  };
  if (matchMedia("(prefers-reduced-motion: reduce)").matches) {
    button.click();
    drawing.setCurrentTime(3); // seconds: the baseline has just been drawn in
  }
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".live").forEach(bringToLife);
  document.querySelectorAll("table.wordy").forEach(labelCells);
  document.querySelectorAll(".idea").forEach(pausable);
  for (const plot of document.querySelectorAll(".plot"))
    plot.onclick = () => plot.classList.toggle("enlarged");
});
