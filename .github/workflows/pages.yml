# Publishes the website, and the notebooks that its Colab buttons open. See docs/website.md.
name: pages

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: false

env:
  ADDRESS: ${{ github.server_url }}/${{ github.repository }}

jobs:
  build:
    if: github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: python -m pip install -c constraints.txt -e ".[site]"
      - run: arima-lab site --repository "$ADDRESS" --to build/site
      - run: arima-lab colab "git+$ADDRESS@$GITHUB_SHA" --to build/colab
      - uses: actions/upload-pages-artifact@v3
        with:
          path: build/site
      - uses: actions/upload-artifact@v4
        with:
          name: colab
          path: build/colab

  # The only job that may write to the repository, so it runs none of the packages installed above.
  colab:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - run: git switch --orphan colab
      - uses: actions/download-artifact@v4
        with:
          name: colab
      - name: Replace the branch colab
        run: |
          git add notebooks exercises
          git -c user.name="github-actions[bot]" -c user.email="41898282+github-actions[bot]@users.noreply.github.com" \
            commit --message "Write the Colab copies of $GITHUB_SHA"
          git push --force origin colab

  deploy:
    needs: colab
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
