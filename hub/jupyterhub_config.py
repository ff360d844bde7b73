"""JupyterHub settings that open each student's own server on the lessons.

Install mamlab beside JupyterHub, and add your institution's authenticator and spawner.
A student can run any code in their own server, so the spawner must keep students apart.
"""

from mamlab.app.paths import JUPYTER_FOLDER, START_PAGE, lessons_folder

c = get_config()  # noqa: F821 (JupyterHub supplies get_config)

c.Spawner.notebook_dir = str(lessons_folder())
c.Spawner.default_url = f"/voila/render/{START_PAGE}"
# The template, the one-thread kernel and the ending of a closed page's kernel.
c.Spawner.environment = {"JUPYTER_CONFIG_PATH": str(JUPYTER_FOLDER)}
# A server and three or four lessons. Container and systemd spawners enforce this; others do not.
c.Spawner.mem_limit = "1G"

# A whole class starts its servers in the same minute.
c.Spawner.http_timeout = 120
c.JupyterHub.active_server_limit = 300
