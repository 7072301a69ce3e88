"""What does each member have and get? `accounts` moves the money, and `record` writes it down."""
