"""What a tick of delay costs at each place in a schedule, so that a move can be judged nearby."""
