# Keys for jtmprog. Keep this file secret, and keep a copy: no sealed pack can be opened without it.
format: 1
unseal: "0x3CAEE3A8"
full_access: "0x9713C08F"
auth: "0xCD49A0F99CDDF364ADE8C2FFA2092642"
