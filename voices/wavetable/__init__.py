"""The table synth. docs/sound.md explains how its stages fit together."""
