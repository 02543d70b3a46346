# For conda and Binder. A test keeps this list in step with pyproject.toml.
# Binder takes no notice of a range of Python versions, so this names one.
name: arima-lab
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.13
  - charset-normalizer>=3.4
  - ipykernel>=6.17.1
  - ipywidgets>=7.7.1
  - jinja2>=3.1
  - joblib>=1.4
  - jupyter_client>=7.4.9
  - jupyterlab>=4.3
  - markupsafe>=2.1
  - matplotlib-base>=3.9
  - nbclient>=0.10
  - nbconvert>=7.17.1
  - nbformat>=5.11.1
  - nbval>=0.11,<0.12
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - pillow>=10
  - psutil>=5.9.5
  - pytest>=8.0
  - pyzmq>=25
  - scikit-learn>=1.6
  - scipy>=1.14
  - seaborn>=0.13.2
  - statsmodels>=0.14.6
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - typer>=0.16
  - pip
  - pip:
      - latex2mathml>=3.77
      - python-calamine>=0.4
      - -e .
