// The browser's half of a download. It asks for each piece in turn, and then saves the file.
function render({ model, el }) {
  const link = document.createElement("a");
  link.style.cssText = "color: #0072B2; text-decoration: underline";
  el.append(link);
  const view = Math.random(); // tells this view from another of the same widget
  let pieces = [];

  function receive(message, buffers) {
    if (message.offer !== undefined) {
      URL.revokeObjectURL(link.href);
      link.removeAttribute("href");
      link.textContent = "";
      pieces = [];
      if (message.offer) model.send({ view, offer: message.offer, start: 0 });
    } else if (message.view === view) {
      pieces.push(new Blob(buffers));
      if (message.next) return model.send({ view, offer: message.of, start: message.next });
      link.href = URL.createObjectURL(new Blob(pieces));
      link.download = message.name;
      link.textContent = `Save ${message.name} again`;
      link.click();
    }
  }
  model.on("msg:custom", receive);
  return () => model.off("msg:custom", receive);
}

export default { render };
