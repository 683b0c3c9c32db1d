from wardlog.cli.main import command

command()
