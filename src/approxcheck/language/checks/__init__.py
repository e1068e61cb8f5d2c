"""Checks that look at a whole block, such as whether a program is linear or a loop's order
matters.
"""
