"""The figures that the paper prints, measured on 2 x 8 cores with a limit of 180 s."""

# By set and workers: the speed-up over one worker of short instances (ratio of sums, geometric
# mean), then of long ones (the same two).
SPEEDUPS = {
    ("PDBSv1", 2): (1.71, 1.17, 1.78, 1.75),
    ("PDBSv1", 4): (2.30, 1.25, 3.03, 2.88),
    ("PDBSv1", 8): (2.12, 0.73, 4.29, 3.97),
    ("PDBSv1", 16): (1.84, 0.57, 5.96, 5.12),
    ("GRAEMLIN32", 2): (1.83, 1.54, 1.76, 1.80),
    ("GRAEMLIN32", 4): (3.25, 1.89, 3.35, 3.28),
    ("GRAEMLIN32", 8): (4.70, 1.43, 5.56, 5.25),
    ("GRAEMLIN32", 16): (6.92, 1.05, 9.49, 8.98),
    ("PPIS32", 2): (1.56, 1.68, 1.57, 1.45),
    ("PPIS32", 4): (2.25, 2.04, 2.07, 2.25),
    ("PPIS32", 8): (3.18, 1.55, 3.28, 3.50),
    ("PPIS32", 16): (4.80, 1.60, 5.21, 5.56),
}

# Instances: all, unsolved by the original RI or RI-DS, and unsolved with 16 workers.
UNSOLVED = {"PDBSv1": (1760, 90, 38), "GRAEMLIN32": (420, 171, 158), "PPIS32": (420, 212, 197)}

# The matching time of 16 workers without stealing, over that with it.
STEALING_GAIN = {"PPIS32": 1.65}

# The mean total time of RI-DS-SI-FC over that of RI-DS. Long instances make up most of it.
TIME_AFTER_IMPROVEMENTS = {"GRAEMLIN32": 3.26 / 4.50, "PPIS32": 5.93 / 6.04}
