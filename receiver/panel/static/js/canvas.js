// Canvases that stay sharp at any size, in the colours and type of the style sheet.

const style = getComputedStyle(document.documentElement);
const colours = new Map();

export function colour(name) {
  if (!colours.has(name)) colours.set(name, style.getPropertyValue(`--${name}`));
  return colours.get(name);
}

// Clears a canvas. The sizes it returns are in the screen's own pixels.
export function prepare(canvas) {
  const width = Math.round(canvas.clientWidth * devicePixelRatio);
  const height = Math.round(canvas.clientHeight * devicePixelRatio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  const rem = parseFloat(style.fontSize) * devicePixelRatio;
  pen.clearRect(0, 0, width, height);
  pen.font = `600 ${rem}px ${style.fontFamily}`;
  pen.textBaseline = "middle";
  return { pen, width, height, rem };
}
