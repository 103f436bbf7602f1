"""A problem with each kind of started work."""

MID_FLIGHT = {
    "time": {"origin": "2027-03-01", "unit": "hour"},
    "resources": [{"id": "Saw"}, {"id": "Mill"}, {"id": "Welder"}],
    "orders": [{"id": "A", "due": "2027-03-01T02:00"}],
    "tasks": [
        {"id": "old", "duration": 5, "requires": ["Saw"]},
        {"id": "cut", "duration": 2, "requires": ["Saw"], "order": "A"},
        {"id": "mill", "duration": 6, "requires": ["Mill"], "metadata": {"kind": "milling"}},
        {"id": "weld", "duration": 6, "requires": ["Welder"]},
        {"id": "paint", "duration": 2, "requires": ["Mill"]},
    ],
    "objectives": [{"minimize": ["total_completion"]}],
    "now": "2027-03-01T04:00",
    "actuals": [
        {"task": "old", "done": True},
        {"task": "cut", "start": "2027-02-28T20:00", "end": "2027-02-28T22:00"},
        {"task": "mill", "start": "2027-02-28T23:00", "remaining": 2},
        {"task": "weld", "start": "2027-03-01T01:00", "remaining": 3, "suspended": True},
    ],
}
