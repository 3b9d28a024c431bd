// The browser's half of the upload button. The kernel asks for each piece in turn.
function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
  const button = Object.assign(document.createElement("button"), { textContent: "Upload" });
  input.hidden = true;
  button.className = "jupyter-widgets jupyter-button widget-button";
  button.onclick = () => input.click();
  el.append(button, input);

  let files = [];
  let ticket = null; // tells this choice of files from an earlier one, or another window's
  input.onchange = () => {
    files = [...input.files];
    input.value = ""; // so that choosing the same file again counts as a change
    ticket = Math.random();
    if (files.length) model.send({ ticket, files: files.map(({ name, size }) => ({ name, size })) });
  };

  async function answer(asked) {
    if (asked.ticket !== ticket) return;
    try {
      const piece = await files[asked.file].slice(asked.start, asked.stop).arrayBuffer();
      model.send({ ticket: asked.ticket }, undefined, [piece]);
    } catch {
      model.send({ ticket: asked.ticket, failed: true });
    }
  }
  model.on("msg:custom", answer);
  return () => model.off("msg:custom", answer);
}

export default { render };
