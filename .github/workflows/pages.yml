# Publishes the site that tests.yml has built and tried. Only that workflow starts this one.
# It has not been run. In the repository's settings, set Pages to deploy from GitHub Actions.
name: pages

on: workflow_call

jobs:
  deploy:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
