"""Names that are easy to read on a map, and that nobody takes for real places."""

from itertools import product

import numpy as np

from epiweave.simulation.chance import Chance

COLOURS = """
    Amber Ashen Azure Beige Black Blue Brass Bronze Brown Cherry Cobalt Copper Coral Cream Cyan
    Dusky Ebony Ginger Golden Green Grey Hazel Indigo Ivory Jade Khaki Lemon Lilac Lime Maroon
    Mauve Mint Ochre Olive Pearl Pink Plum Purple Red Ruby Russet Sepia Silver Teal Violet
"""
ANIMALS = """
    Badger Beaver Bison Crane Dingo Egret Elk Falcon Ferret Finch Fox Gecko Hare Heron Ibis Koala
    Lark Lemur Llama Lynx Marten Mole Moose Moth Newt Otter Owl Panda Puffin Quail Raven Robin
    Seal Stoat Stork Swan Tapir Walrus Wombat Wren Yak Zebra
"""


def invent_names(count: int, chance: Chance) -> list[str]:
    """Distinct names such as `Amber Heron`, numbered once all pairs of words are taken."""
    pairs = [" ".join(words) for words in product(COLOURS.split(), ANIMALS.split())]
    order = np.argsort(chance.uniform("names", len(pairs)))
    names = []
    for index in range(count):
        lap, place = divmod(index, len(pairs))
        names.append(pairs[order[place]] + (f" {lap + 1}" if lap else ""))
    return names
