"""Speed, memory and quality targets. Run: python -m benchmarks SUITE... [--data FOLDER]"""
