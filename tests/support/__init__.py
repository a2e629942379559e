"""What the tests share: small made-up scenes, and ways to run the algorithms."""
