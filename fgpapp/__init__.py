"""The Streamlit app. A screen reads the study, calls the core and draws."""
