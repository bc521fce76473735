// Only Prisma's own commands read this, such as `npx prisma migrate status`.
export default { datasource: { url: process.env.DATABASE_URL } };
