"""Makes each seed give the sampler other draws, as another processor would. See scripts/seeds.

Python runs this file at start-up, so the change reaches workers and notebooks too.
"""

import os
import sys
from importlib.machinery import PathFinder


class OtherDraws:
    @staticmethod
    def find_spec(name, path, target=None):
        if name != "bayes_srgm.sampling.sampler":
            return None
        spec = PathFinder.find_spec(name, path)
        load, shift = spec.loader.exec_module, 1_000_003 * int(os.environ["OTHER_DRAWS"])

        def exec_module(module):
            load(module)
            sample = module.sample

            def shifted(specification, data, chains, draws, seed, *rest):
                return sample(specification, data, chains, draws, seed + shift, *rest)

            module.sample = shifted

        spec.loader.exec_module = exec_module
        return spec


sys.meta_path.insert(0, OtherDraws)
