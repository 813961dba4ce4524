"""Mixtures of Student t distributions, their conditionals (Borowska et al., appendix B), and their weighted EM fit."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from tailcore._common.arrays import Array
from tailcore._common.threads import spread
from tailcore.risk.mixture_kernels import squared_distances, weighted_moments

_DEGREES = np.array([1, 1.5, 2, 3, 4, 5, 7, 10.0])  # the values that EM may choose
_BLOCK = 4096  # rows whose densities fit in the cache


def _log_sum(logs: Array) -> Array:
    top = logs.max(axis=0)
    return np.asarray(top + np.log(np.exp(logs - top).sum(axis=0)))


def _log_student(distance: Array, df: Array, d: int) -> Array:
    """For a unit scale matrix, at a squared distance."""
    constant = special.gammaln((df + d) / 2) - special.gammaln(df / 2) - d / 2 * np.log(np.pi * df)
    return np.asarray(constant - (df + d) / 2 * np.log1p(distance / df))


@dataclass(frozen=True, eq=False)
class Mixture:
    """Arrays run over components, then rows. A plain mixture has one row, and a conditional one a row per condition."""

    log_weights: Array  # components × rows
    centres: Array  # components × rows × dimensions
    scales: Array  # components × dimensions × dimensions
    df: Array
    inflation: Array  # of the scale matrices: components × rows

    @classmethod
    def of(cls, weights: Array, centres: Array, scales: Array, df: Array) -> "Mixture":
        return cls(np.log(weights / weights.sum())[:, None], centres[:, None], scales, df, np.ones((df.size, 1)))

    def _components(self, x: Array) -> tuple[Array, Array]:
        """Each component's log of weight × density, and squared distance."""
        roots, d = np.linalg.cholesky(self.scales), x.shape[1]
        parts = map(np.ascontiguousarray, (x, self.centres, np.linalg.inv(roots)))
        distance = squared_distances(*parts) / self.inflation
        volume = np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)[:, None] + d / 2 * np.log(self.inflation)
        return self.log_weights + _log_student(distance, self.df[:, None], d) - volume, distance

    def log_density(self, x: Array) -> Array:
        if self.centres.shape[1] > 1 or len(x) <= _BLOCK:
            return _log_sum(self._components(x)[0])
        return np.concatenate(spread(self.log_density, np.array_split(x, -(-len(x) // _BLOCK))))

    def sample(self, count: int, rng: np.random.Generator) -> Array:
        """`count` draws, which for a conditional mixture is one for each row.

        Their normal scores form a Latin hypercube: each draw has the mixture's law, and their averages vary less.
        """
        which = (rng.random(count) > np.cumsum(np.exp(self.log_weights), axis=0)[:-1]).sum(axis=0)
        row, df = np.arange(count) % self.centres.shape[1], self.df[which]
        strata = rng.permuted(np.tile(np.arange(count)[:, None], self.scales.shape[1]), axis=0)
        x = special.ndtri(np.clip((strata + rng.random(strata.shape)) / count, 1e-16, 1 - 1e-16))
        for h, root in enumerate(np.linalg.cholesky(self.scales)):
            x[which == h] = x[which == h] @ root.T
        return np.asarray(
            self.centres[which, row] + x * np.sqrt(self.inflation[which, row] * df / rng.chisquare(df))[:, None]
        )

    def marginal(self, kept: Array) -> "Mixture":
        return Mixture(
            self.log_weights, self.centres[..., kept], self.scales[:, kept][..., kept], self.df, self.inflation
        )

    def conditional(self, given: Array, values: Array) -> "Mixture":
        """The other coordinates, for each row of `values` at the coordinates that the mask `given` marks."""
        known = self.marginal(given)
        logs, distance = known._components(values)
        cross = self.scales[:, given][..., ~given]
        slopes, df = np.linalg.solve(known.scales, cross), self.df + given.sum()
        return Mixture(
            logs - _log_sum(logs),
            self.centres[..., ~given] + (values - known.centres) @ slopes,
            self.marginal(~given).scales - cross.transpose(0, 2, 1) @ slopes,
            df,
            (self.df[:, None] + distance) / df[:, None],
        )

    def extended(self, x: Array, weights: Array) -> "Mixture":
        """With one more component, of probability 0.1, at the weighted draws."""
        centre = np.average(x, axis=0, weights=weights)
        scale = np.atleast_2d(np.cov(x.T, aweights=weights, bias=True)) + 0.01 * self.scales[0]
        shares = np.r_[0.9 * np.exp(self.log_weights[:, 0]), 0.1]
        return Mixture.of(shares, np.r_[self.centres[:, 0], [centre]], np.r_[self.scales, [scale]], np.r_[self.df, 5])

    def around(self, points: Array, shares: Array) -> "Mixture":
        """With a component at each point, a third as wide as the one that suits it best."""
        scales = self.scales[self._components(points)[0].argmax(axis=0)] / 9
        weights = np.r_[(1 - shares.sum()) * np.exp(self.log_weights[:, 0]), shares + 1e-9]
        df = np.r_[self.df, np.full(len(points), 3.0)]
        return Mixture.of(weights, np.r_[self.centres[:, 0], points], np.r_[self.scales, scales], df)

    def guarded(self) -> "Mixture":
        """With a wide component of probability 0.15, so that no chain sticks in a corner that EM never saw."""
        shares, centres = np.exp(self.log_weights[:, 0]), self.centres[:, 0]
        centre = shares @ centres
        scale = np.tensordot(shares, self.scales, 1) + (shares * (centres - centre).T) @ (centres - centre)
        return Mixture.of(
            np.r_[0.85 * shares, 0.15], np.r_[centres, [centre]], np.r_[self.scales, [2 * scale]], np.r_[self.df, 3]
        )

    def refitted(self, x: Array, weights: Array, degrees: Array = _DEGREES) -> "Mixture":
        """Importance-weighted EM (Hoogerheide, Opschoor and van Dijk, 2012). A starved component is dropped."""
        mixture, d, weights = self, x.shape[1], weights / weights.sum()
        # Without a floor, a component that settles on copies of one draw would shrink until it is singular.
        floor = np.diag(1e-8 * weights @ (x - weights @ x) ** 2 + 1e-12)
        for step in range(10):
            logs, distance = mixture._components(x)
            mass, df = weights * np.exp(logs - _log_sum(logs)), mixture.df
            effective = mass.sum(axis=1) ** 2 / np.maximum((mass**2).sum(axis=1), 1e-300)
            alive = ((mass.sum(axis=1) > 0.005) & (effective > 2 * d)) | (effective == effective.max())
            mass, distance, df = mass[alive], distance[alive], df[alive]
            if step % 3 == 1:
                df = degrees[np.argmax([(mass * _log_student(distance, nu, d)).sum(axis=1) for nu in degrees], axis=0)]
            pull = mass * (df[:, None] + d) / (df[:, None] + distance)
            centres, scales = weighted_moments(np.ascontiguousarray(x.T), pull)
            mixture = Mixture.of(mass.sum(axis=1), centres, scales + 1e-4 * mixture.scales[alive] + floor, df)
        return mixture
