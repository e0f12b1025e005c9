// Each module wires up its own part of the page when it is loaded.

import "./header.js";
import "./classroom.js";
import "./stages.js";
import "./controls.js";
import "./parts.js";
import "./tones.js";
import "./mixer.js";
import "./fm.js";
import "./board.js";
import "./lesson.js";
import "./song.js";
import "./message.js";
import "./story.js";
import "./findings.js";
import "./sound.js";
import "./shortcuts.js";
import "./remote.js";
import { connect } from "./link.js";

connect();
