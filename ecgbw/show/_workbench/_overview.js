// The overview's picture. A click tells the kernel how far across it fell, from 0 to 1.
function render({ model, el }) {
  const image = document.createElement("img");
  image.className = "ecgbw-overview";
  image.alt = image.title = "The whole recording. Click to go there.";
  image.style.cssText = "width: 100%; cursor: crosshair; display: block";
  image.onclick = (event) => model.send({ across: event.offsetX / image.clientWidth });
  const show = () => (image.src = model.get("url"));
  show();
  el.append(image);
  model.on("change:url", show);
  return () => model.off("change:url", show);
}

export default { render };
