"""First schedules: dispatched by priority rules, or built from hints."""
