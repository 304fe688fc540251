"""An ultrasonic gauge's sheet, in CSV, text or xlsx, as surveyors fill it in."""
