from fgpapp.shell import run

run()
