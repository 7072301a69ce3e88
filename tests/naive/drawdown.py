"""One retiree drawing given payments from an account of her own."""


def draw_down(savings, payments, factors):
    """Return the balance before each payment, and whether any up to it has fallen short."""
    balances, failed = [], []
    for payment, factor in zip(payments, factors, strict=True):
        balances.append(savings)
        failed.append(any(failed) or savings < payment)
        savings = 0.0 if failed[-1] else (savings - payment) * factor
    return balances, failed
