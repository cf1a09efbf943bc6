"""A quantity together with its derivatives, so that a formula written once also gives its exact curvature."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb

import numpy as np

from multiq_cli.core.arrays import ComplexArray

Product = Callable[[ComplexArray, ComplexArray], ComplexArray]


@dataclass(frozen=True)
class Jet:
    """(f, f′, f″, …). A curve needs the first term alone, and a Q-factor three."""

    terms: tuple[ComplexArray, ...]

    @classmethod
    def constant(cls, value: ComplexArray, length: int = 1) -> "Jet":
        """A quantity that does not change with frequency."""
        zero = np.zeros_like(value)
        return cls((value, *(zero for _ in range(length - 1))))

    @classmethod
    def variable(cls, value: ComplexArray, length: int = 1) -> "Jet":
        """The quantity by which the derivatives are taken."""
        terms = (value, np.ones_like(value), np.zeros_like(value))
        return cls(terms[:length])

    @classmethod
    def stack(cls, jets: Sequence["Jet"]) -> "Jet":
        """The jets along a new last axis, after broadcasting."""
        by_order = zip(*(jet.terms for jet in jets), strict=True)
        return cls(tuple(np.stack(np.broadcast_arrays(*terms), axis=-1) for terms in by_order))

    @property
    def value(self) -> ComplexArray:
        return self.terms[0]

    def __len__(self) -> int:
        return len(self.terms)

    def map(self, linear: Callable[[ComplexArray], ComplexArray]) -> "Jet":
        """Apply a linear operation that does not depend on frequency."""
        return Jet(tuple(linear(term) for term in self.terms))

    def scaled(self, factor: ComplexArray | complex) -> "Jet":
        return self.map(lambda term: term * factor)

    def in_units_of(self, unit: float) -> "Jet":
        """The same quantity with its derivatives by f/`unit`, from those by f."""
        higher = (term * unit**n for n, term in enumerate(self.terms) if n)
        return Jet((self.value, *higher))

    def reciprocal(self) -> "Jet":
        return Jet.constant(np.array(1.0), len(self)) / self

    def __add__(self, other: "Jet") -> "Jet":
        return Jet(tuple(left + right for left, right in zip(self.terms, other.terms, strict=True)))

    def __sub__(self, other: "Jet") -> "Jet":
        return Jet(tuple(left - right for left, right in zip(self.terms, other.terms, strict=True)))

    def __mul__(self, other: "Jet") -> "Jet":
        return self.product(other, np.multiply)

    def __truediv__(self, other: "Jet") -> "Jet":
        return other.undo(self, np.multiply, lambda divisor, dividend: dividend / divisor)

    def product(self, other: "Jet", multiply: Product) -> "Jet":
        """Leibniz's rule, (fg)⁽ⁿ⁾ = Σ C(n, k) f⁽ᵏ⁾ g⁽ⁿ⁻ᵏ⁾, for any bilinear `multiply`."""
        terms = []
        for n in range(len(self)):
            total = multiply(self.value, other.terms[n])
            for k in range(1, n + 1):
                total = total + comb(n, k) * multiply(self.terms[k], other.terms[n - k])
            terms.append(total)
        return Jet(tuple(terms))

    def undo(self, product: "Jet", multiply: Product, divide: Product) -> "Jet":
        """The g with self·g = `product`: Leibniz's rule, solved for one derivative after another."""
        terms: list[ComplexArray] = []
        for n, rest in enumerate(product.terms):
            for k in range(1, n + 1):
                rest = rest - comb(n, k) * multiply(self.terms[k], terms[n - k])
            terms.append(divide(self.value, rest))
        return Jet(tuple(terms))
