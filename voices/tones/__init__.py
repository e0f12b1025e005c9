"""What the table synth's instruments are made of: spectra, melodic programs and drum kits. Data only."""
