name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read
  pages: read

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - name: Install XeLaTeX
        run: >-
          sudo apt-get update && sudo apt-get install -y --no-install-recommends
          texlive-xetex texlive-latex-extra texlive-fonts-recommended fonts-freefont-otf tex-gyre
          latexmk
      - id: pages
        uses: actions/configure-pages@v6
      - run: make pdf
        env:
          EVTLIB_ADDRESS: ${{ steps.pages.outputs.base_url }}
          EVTLIB_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
