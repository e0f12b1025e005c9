"""Events to sound: a performer turns them into synth commands, and the samples go to a file or a device."""
