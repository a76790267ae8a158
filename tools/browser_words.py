"""What the scripts in browser/ say. translations/id/browser.po has its Indonesian."""

WORDS = {
    # The bar above a notebook
    "home": "All lessons",
    "files": "My files",
    "upload": "Upload",
    "download": "Download",
    "reload": "Reload",
    "close": "Close",
    "starting": "Python is starting. Read on meanwhile.",
    "fetchingPython": "Loading Python: {done} of {total} MB. Read on meanwhile.",
    "fetchingTables": "Loading pandas: {done} of {total} MB.",
    "broken": "A download broke off. We keep trying, so check your network.",
    "failed": "Python could not start in this browser: {cause}",
    "ready": "Python is ready. Run the cells in order, from the top.",
    "stored": "Python is ready, also with no network. Run the cells in order, from the top.",
    "uploaded": "{name} is now beside this notebook. In your code, give just that name.",
    "uploadedNotebook": "{name} is now among your files.",
    "open": "Open it",
    "otherTab": "This notebook is now open in another tab. Reload to go on here instead.",
    "notUploaded": "{name} could not be saved: {cause}",
    "noFiles": "Here Python cannot see your files. That needs HTTPS, and no private window.",
    # Newer versions
    "updating": "Fetching a newer version of the course …",
    "notNow": "Go on with the stored version",
    "updated": "The course has been updated. Reload when it suits you: your work is kept.",
    "newerLesson": "There is a newer version of this lesson. Your own copy is kept as it is.",
    "openNewer": "Open the newer one too",
    # With no network
    "keepAll": "Fetch the whole course (at most {size} MB)",
    "fetching": "Fetched {done} of {total} MB. Keep this page open.",
    "keptAll": "The whole course is stored in this browser.",
    "keptButCounts": (
        "The whole course is stored in this browser, but for the real case counts. "
        "Their publishers could not be reached."
    ),
    "keptSome": "Some files could not be fetched or stored. Check your network and free space.",
    "cannotKeep": "This browser cannot store the course. That needs HTTPS, and no private window.",
    "notStored": "This page is not stored in your browser, and there is no network.",
}
