"""The serial schedule generation scheme (Kolisch 1996), which turns an activity list into times."""
