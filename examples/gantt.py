#!/usr/bin/env python3
"""Draws the last schedule in dagasp's JSON report on instances/job-shop.lp: a line for each machine, a letter for each
unit of time."""

import json
import re
import sys

symbols = json.load(sys.stdin)["Call"][-1]["Witnesses"][-1]["Value"]
values = {found[1]: int(found[2]) for name in symbols if (found := re.fullmatch(r"dl\((.*),(-?\d+)\)", name))}
steps = [found.groups() for name in symbols if (found := re.fullmatch(r"step\((\w+),(\d+),(\w+),(\d+)\)", name))]
for machine in sorted({step[2] for step in steps}):
    line = ["."] * values["makespan"]
    for job, number, _, duration in (step for step in steps if step[2] == machine):
        start = values[f"({job},{number})"]
        line[start : start + int(duration)] = job[0].upper() + job[0] * (int(duration) - 1)
    print(f"{machine:6}|{''.join(line)}|")
