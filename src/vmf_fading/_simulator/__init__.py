"""The channel simulator. No Doppler or level-crossing formula enters it."""
