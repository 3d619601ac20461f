"""One file a page. Not named pages/, which Streamlit would run without app.py on a first deep link."""
