
require "-lno_such_library";
