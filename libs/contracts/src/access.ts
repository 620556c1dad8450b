/** Who may do what, and who did. */
import { z } from 'zod';

export const permissionSchema = z.enum(['view', 'plan', 'command', 'administer']);
export type Permission = z.infer<typeof permissionSchema>;

export const roleSchema = z.enum(['viewer', 'operator', 'admin']);
export type Role = z.infer<typeof roleSchema>;

export const PERMISSIONS_OF: Readonly<Record<Role, readonly Permission[]>> = {
  viewer: ['view'],
  operator: ['view', 'plan', 'command'],
  admin: ['view', 'plan', 'command', 'administer'],
};

/** The body of POST /tokens. */
export const tokenRequestSchema = z.strictObject({
  name: z
    .string()
    .normalize()
    .regex(
      /^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.@-]{0,63}$/u,
      'Use up to 64 letters, digits, "_", ".", "@" and "-", and begin with a letter or digit',
    ),
  role: roleSchema,
});
export type TokenRequest = z.infer<typeof tokenRequestSchema>;

/** What GET /tokens lists. DELETE /tokens/{name} revokes one. */
export const tokenInfoSchema = z.object({
  name: z.string(),
  role: roleSchema,
  createdAtMs: z.number(),
  revokedAtMs: z.number().optional(),
});
export type TokenInfo = z.infer<typeof tokenInfoSchema>;

export const newTokenSchema = tokenInfoSchema.extend({
  token: z.string().describe('Shown this once: only its hash is stored'),
});
export type NewToken = z.infer<typeof newTokenSchema>;

/** What GET /audit lists, newest first. */
export const auditEntrySchema = z.object({
  id: z.string(),
  atMs: z.number().describe('Real time, also in a simulation'),
  by: z.string().describe('The name of the token, or "(command line)"'),
  address: z.string().optional().describe('Where the connection came from'),
  forwardedFor: z.string().optional().describe('The X-Forwarded-For header, which a client can make up'),
  action: z.string().describe('The method and path'),
  input: z.unknown().optional().describe('The JSON body, unless it holds a corridor'),
  made: z.string().optional().describe('The path of the patrol that a dispatch gave'),
  status: z.int().optional().describe('Absent if no answer was sent; the command may still have been obeyed'),
});
export type AuditEntry = z.infer<typeof auditEntrySchema>;
