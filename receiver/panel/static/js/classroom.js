// A shared panel: how to join, and whether the class follows the teacher.

import { $, makeSvg, setPressed } from "./dom.js";
import { isStudent } from "./identity.js";
import { send, view, watch } from "./link.js";

const QR_MARGIN = 4; // modules; the standard's quiet zone
let invited = false;

watch("class", (state) => {
  $("class").hidden = !state || isStudent;
  const isFollowing = isStudent && state.following; // then the teacher chooses the device, the lesson and the step
  document.body.classList.toggle("following", isFollowing);
  $("device").disabled = isFollowing;
  if (isFollowing) $("lessons").close();
  if (!state) return;
  const count = `${state.students} ${state.students === 1 ? "student" : "students"}`;
  $("class-count").textContent = $("invitation-count").textContent = `${count} here`;
  setPressed($("class-follow"), state.following);
  setPressed($("class-explore"), !state.following);
});

watch("invitation", ({ address, qr }) => {
  $("class-address").textContent = $("invitation-address").textContent = address;
  const size = qr.length + 2 * QR_MARGIN;
  const squares = qr.flatMap((row, y) => [...row].map((dark, x) => (dark === "1" ? `M${x} ${y}h1v1h-1z` : "")));
  $("qr").setAttribute("viewBox", `${-QR_MARGIN} ${-QR_MARGIN} ${size} ${size}`);
  $("qr").replaceChildren(makeSvg("path", { d: squares.join("") }));
  if (!invited && !view.class.students) $("invitation").showModal();
  invited = true;
});

$("show-invitation").onclick = () => $("invitation").showModal();
$("class-follow").onclick = () => send("class", { following: true });
$("class-explore").onclick = () => send("class", { following: false });
