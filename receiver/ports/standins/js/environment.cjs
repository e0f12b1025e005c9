// What `--run` tells the stand-ins through the environment, and the log in which they answer. See ../environment.py.
"use strict";

const logged = new Set();

exports.portNames = (direction) => (process.env[`SYNTHRX_${direction.toUpperCase()}S`] || "synthrx").split("\n");

exports.log = (action, detail = "") => {
  const line = `${action} ${detail}\n`;
  if (!process.env.SYNTHRX_LOG || logged.has(line)) return;
  logged.add(line);
  try {
    require("fs").appendFileSync(process.env.SYNTHRX_LOG, line);
  } catch {
    // The run is over, and a hint is no longer needed.
  }
};
