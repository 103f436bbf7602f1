# Three jobs on three machines. Each job: machine, duration, machine, duration, ...
3 3
0 4 1 3 2 2
1 2 0 5 2 3
2 4 1 2 0 1
