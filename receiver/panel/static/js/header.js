// The device picker, the cable and the sensing countdown.

import { $, make, setPressed, toast } from "./dom.js";
import { send, view, watch } from "./link.js";

watch("devices", (groups) => {
  const option = ({ id, title }) => make("option", { value: id }, title);
  $("device").replaceChildren(...groups.map(({ label, rigs }) => make("optgroup", { label }, ...rigs.map(option))));
});
watch("rig", (rig) => ($("device").value = rig.id));
watch("remark", (remark) => {
  if (!remark) return;
  toast(remark.text);
  $("device").value = view.rig.id; // the choice may have been refused
});

watch("sensing", ({ sending, plugged, left, text, expired }) => {
  setPressed($("sense"), sending);
  $("cable").classList.toggle("pulled", !plugged);
  $("cable-label").textContent = plugged ? "Pull cable" : "Plug in";
  $("countdown").classList.toggle("expired", expired);
  $("countdown-bar").style.transform = `scaleX(${left})`;
  $("countdown-text").textContent = text;
});

$("device").onchange = () => send("device", { id: $("device").value });
$("restart").onclick = () => send("restart");
$("sense").onclick = () => send("sense");
$("cable").onclick = () => send("cable");
$("show-help").onclick = () => $("help").showModal();
