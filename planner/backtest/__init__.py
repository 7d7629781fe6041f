"""Replays stored demand under the planner and under rules of thumb, and compares their costs."""
