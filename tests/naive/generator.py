"""The engine's random numbers, one generator at a time in Python's own integers."""

import math

MASK = 2**64 - 1
LANES = 512


def splitmix(state, index):
    x = (state + (index + 1) * 0x9E3779B97F4A7C15) & MASK
    x = ((x ^ (x >> 30)) * 0xBF58476D1CE4E5B9) & MASK
    x = ((x ^ (x >> 27)) * 0x94D049BB133111EB) & MASK
    return x ^ (x >> 31)


def xoroshiro128pp(s0, s1):
    def rotl(x, k):
        return ((x << k) | (x >> (64 - k))) & MASK

    while True:
        yield (rotl((s0 + s1) & MASK, 17) + s0) & MASK
        s1 ^= s0
        s0, s1 = rotl(s0, 49) ^ s1 ^ ((s1 << 21) & MASK), rotl(s1, 28)


def words(seed, stream, batch, source, place):
    """The 32-bit words at one place of the draws: each generator fills two places."""
    start = splitmix(splitmix(splitmix(splitmix(seed, 0), stream), batch), source)
    index, half = divmod(place, 2)
    for wide in xoroshiro128pp(splitmix(start, index), splitmix(start, LANES + index)):
        yield (wide >> (32 * half)) & 0xFFFFFFFF


def uniform(word):
    return (word % 2**31 + 0.5) / 2**31


def normal_pairs(seed, stream, batch, lane, source=0):
    radial, angular = (words(seed, stream, batch, source, place) for place in (lane, LANES + lane))
    for first, second in zip(radial, angular, strict=True):
        radius = math.sqrt(-2 * math.log(uniform(first)))
        angle = math.pi * ((second + 2**31) % 2**32 - 2**31) / 2**32 + math.pi * (first >= 2**31)
        yield radius * math.sin(angle), radius * math.cos(angle)
